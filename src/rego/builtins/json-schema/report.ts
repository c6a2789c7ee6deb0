import type { PlainObject } from '../../../value/value.js';

/** Where in the document a value is: `a.0.b`, or empty at the top. */
export type Path = string;

export function childPath(path: Path, key: string | number): Path {
  return path === '' ? String(key) : `${path}.${key}`;
}

export function fieldName(path: Path): string {
  return path || '(Root)';
}

/** What is wrong with a value, by one schema. */
export class Report {
  readonly errors: PlainObject[] = [];
  /** How nearly the value matched. When no alternative matches, the errors of the nearest are shown. */
  score = 0;

  get isValid(): boolean {
    return this.errors.length === 0;
  }

  add(path: Path, type: string, description: string): void {
    const field = fieldName(path);
    this.errors.push({ type, field, desc: description, error: `${field}: ${description}` });
    this.score -= 2;
  }

  merge(other: Report): void {
    for (const error of other.errors) this.errors.push(error);
    this.score += other.score;
  }

  mergeNearest(others: readonly Report[]): void {
    if (others.length > 0)
      this.merge(others.reduce((best, other) => (other.score > best.score ? other : best)));
  }
}
