import { charge } from './meter.js';

const SLICE = 2 ** 14;

/**
 * `text.replace` for a global pattern that matches one character. V8 lists all the matches first, which cannot be
 * interrupted and ends the process past some tens of millions, so long text is done in slices.
 */
export function replaceCharacters(
  text: string,
  pattern: RegExp,
  replace: (character: string) => string,
): string {
  if (text.length <= SLICE) return text.replace(pattern, replace);
  let replaced = '';
  for (let start = 0, end; start < text.length; start = end) {
    end = start + SLICE;
    if (text.codePointAt(end - 1)! > 0xffff) end++;
    const piece = text.slice(start, end).replace(pattern, replace);
    charge(piece.length);
    replaced += piece;
  }
  return replaced;
}
