import type { Import, RegoVersion } from './ast.js';
import { V0_KEYWORDS, V1_KEYWORDS, V2_KEYWORDS } from './tokens.js';

export const FUTURE_KEYWORDS = [...V1_KEYWORDS, ...V2_KEYWORDS].toSorted();

/** The syntax in force: that of the Rego version, and what imports have added so far. */
export class Dialect {
  readonly #keywords = new Set(V0_KEYWORDS);
  /** Whether rules need `if` and `contains`. */
  isV1: boolean;
  /** Whether `not` takes a body or a group, and evaluates all of its operand. */
  hasEnclosingNot = false;
  readonly hasTemplates: boolean;

  constructor(version: RegoVersion) {
    this.isV1 = this.hasTemplates = version === 1;
    if (this.isV1) this.#enable(V1_KEYWORDS);
  }

  get hasLogic(): boolean {
    return this.#keywords.has('and') || this.#keywords.has('or');
  }

  isKeyword(word: string): boolean {
    return this.#keywords.has(word);
  }

  apply({ path }: Import): void {
    const [root, name, keyword] = path;
    if (root === 'future') this.#enable(path.length === 3 ? [keyword!] : FUTURE_KEYWORDS);
    if (root !== 'rego') return;
    this.isV1 = true;
    this.#enable(name === 'v1' ? V1_KEYWORDS : FUTURE_KEYWORDS);
  }

  #enable(keywords: readonly string[]): void {
    for (const keyword of keywords) this.#keywords.add(keyword);
    if (keywords.includes('every')) this.#keywords.add('in');
    if (keywords.includes('not')) this.hasEnclosingNot = true;
  }
}
