/** The keys that lead to a document. An index of an array is the same step as its digits. */
type Path = readonly (string | number)[];

/** Slashes at either end, or doubled, mean nothing. */
export function splitPath(text: string): string[] {
  return text.split('/').filter((segment) => segment !== '');
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((segment, at) => segment === String(path[at]));
}

/** Whether one path is at, above or beneath the other. */
export function overlap(a: Path, b: Path): boolean {
  return a.every((segment, at) => at >= b.length || String(segment) === String(b[at]));
}
