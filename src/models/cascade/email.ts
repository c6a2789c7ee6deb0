import { lowerAscii } from '../identity.js';

const LONGEST_NATIVE_SEARCH = 64;

/** An address, prepared for matching against many patterns. */
export class Email {
  readonly #address: string;
  #parts: string[] | undefined;

  constructor(address: string) {
    this.#address = lowerAscii(address);
  }

  /** `*` never crosses `@`. A pattern with `*` and no `@` is about the part before the `@`. */
  matches(pattern: string): boolean {
    const address = this.#address;
    if (address === '') return false;
    if (!pattern.includes('*')) return pattern.length === address.length && lowerAscii(pattern) === address;

    const lowered = lowerAscii(pattern);
    if (!address.endsWith(lowered.slice(lowered.lastIndexOf('*') + 1)) && lowered.includes('@')) return false;
    const parts = (this.#parts ??= address.split('@'));
    const globs = lowered.split('@');
    if (globs.length > 1 && globs.length !== parts.length) return false;
    return globs.every((glob, at) => matchesGlob(glob, parts[at]!));
  }
}

/** Taking the first place where each piece fits is always right, so nothing is tried twice. */
function matchesGlob(glob: string, text: string): boolean {
  if (glob === '*') return true;
  if (!glob.includes('*')) return glob === text;
  const pieces = glob.split('*');
  const last = pieces.pop()!;
  if (!text.startsWith(pieces[0]!)) return false;
  let position = 0;
  for (const piece of pieces) {
    const start = find(piece, text, position);
    if (start < 0) return false;
    position = start + piece.length;
  }
  return position <= text.length - last.length && text.endsWith(last);
}

/** `indexOf` can take quadratic time on a long piece, so those get a Knuth-Morris-Pratt search. */
function find(piece: string, text: string, from: number): number {
  if (piece.length <= LONGEST_NATIVE_SEARCH) return text.indexOf(piece, from);
  const borders = new Int32Array(piece.length);
  const extend = (matched: number, character: string): number => {
    while (matched > 0 && piece[matched] !== character) matched = borders[matched - 1]!;
    return piece[matched] === character ? matched + 1 : 0;
  };
  for (let at = 1; at < piece.length; at++) borders[at] = extend(borders[at - 1]!, piece[at]!);
  for (let at = from, matched = 0; at < text.length; at++) {
    matched = extend(matched, text[at]!);
    if (matched === piece.length) return at + 1 - matched;
  }
  return -1;
}
