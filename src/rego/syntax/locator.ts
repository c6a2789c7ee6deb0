import type { Location } from './ast.js';

/** How many of the sorted `offsets` are at most `offset`. */
function countUpTo(offsets: readonly number[], offset: number): number {
  let low = 0;
  for (let high = offsets.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (offsets[middle]! <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Turns offsets into rows and columns. Columns count code points. */
export class Locator {
  readonly #file: string;
  readonly #lineStarts = [0];
  /** The offsets just past each UTF-16 unit that takes up no column. */
  readonly #uncounted: number[];

  constructor(file: string, text: string) {
    this.#file = file;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#lineStarts.push(at + 1);
    this.#uncounted = Array.from(
      text.matchAll(/[\ud800-\udbff](?=[\udc00-\udfff])/g),
      ({ index }) => index + 1,
    );
  }

  locate(start: number, end: number): Location {
    const row = countUpTo(this.#lineStarts, start);
    const lineStart = this.#lineStarts[row - 1]!;
    const uncounted = countUpTo(this.#uncounted, start) - countUpTo(this.#uncounted, lineStart);
    return { file: this.#file, row, col: start - lineStart - uncounted + 1, start, end };
  }
}
