// The engine's own RegExp is many times faster than RE2JS, but it backtracks and its syntax differs. It gets
// only patterns from a subset that means the same in both, and only texts so short that even the worst
// backtracking stays within a fixed amount of work.

export interface NativePattern {
  readonly regExp: RegExp;
  /** Finds where matches lie. Absent with an optional group, which JavaScript never lets match nothing. */
  readonly finder: RegExp | undefined;
  readonly maxTextLength: number;
}

/** A character or class with its repetition, or else one of `^ $ | ( (?: ) )?`. */
interface Token {
  readonly source: string;
  readonly atom?: string;
  readonly min: number;
  readonly max: number;
}

const MAX_PATTERN_LENGTH = 256;
const MAX_WORK = 200_000;
const MAX_TEXT_LENGTH = 4096;

const PUNCTUATION = /[!-/:-@[-`{-~]/.source;
const MEMBER = String.raw`(?:\\${PUNCTUATION}|[ -,.-Z^-~])`;
const CLASS = String.raw`\[(?:\^|(?!\^))-?(?:\\[dws]|${MEMBER}(?:-${MEMBER})?)+-?\]`;
const ATOM = String.raw`${CLASS}|\\[dwsDWS]|\\${PUNCTUATION}|[ -#%-',-9:->@-Z_-z~]`;
const COUNT = String.raw`(?:0|[1-9]\d{0,2})`;
const REPEAT = String.raw`[*+?]|\{${COUNT}(?:,${COUNT}?)?\}`;
const TOKEN = new RegExp(String.raw`(${ATOM})(${REPEAT})?|[$^|]|\((?:\?:)?|\)\??`, 'gy');
const SPACES = String.raw`\t\n\f\r `;
const TRANSLATIONS = new Map([
  ['.', String.raw`[^\n]`],
  ['\\s', `[${SPACES}]`],
  ['\\S', `[^${SPACES}]`],
]);
/** The subset treats all other characters alike, so these stand for every character. */
const ALPHABET = String.fromCharCode(...Array.from({ length: 129 }, (_, code) => code));

function translateAtom(atom: string): string {
  return (
    TRANSLATIONS.get(atom) ??
    atom.replace(/\\(.)/g, (escape, character: string) => {
      if (character === 's') return SPACES;
      return /[a-z]/i.test(character) ? escape : `\\x${character.charCodeAt(0).toString(16)}`;
    })
  );
}

function boundsOf(repeat: string): [min: number, max: number] {
  if (!repeat.startsWith('{'))
    return [repeat === '' || repeat === '+' ? 1 : 0, repeat === '' || repeat === '?' ? 1 : Infinity];
  const [min, max = min] = repeat.slice(1, -1).split(',');
  return [Number(min), max === '' ? Infinity : Number(max)];
}

function tokenize(pattern: string): Token[] | undefined {
  const matches = [...pattern.matchAll(TOKEN)];
  if (matches.map(([text]) => text).join('') !== pattern) return undefined;
  return matches.map(([text, written, repeat = '']) => {
    if (written === undefined) return { source: text === '(' ? '(?:' : text, min: 0, max: 0 };
    const atom = translateAtom(written);
    const [min, max] = boundsOf(repeat);
    return { source: atom + repeat, atom, min, max };
  });
}

/** Whether what follows a repetition can only match where the repetition could go no further. */
function endsRepetition(atom: string, next: Token | undefined): boolean {
  if (next === undefined || next.source === '$') return true;
  if (next.atom === undefined || next.min === 0) return false;
  return !new RegExp(`(?=${atom})${next.atom}`, 'u').test(ALPHABET);
}

/** A bound on the steps of a backtracking search, by the length of the text. */
function workBound(tokens: readonly Token[]): (length: number) => number {
  const isAnchored = tokens[0]?.source === '^' && !hasOuterAlternative(tokens);
  const forks = tokens.map(({ source, atom, min, max }, at) => {
    if (atom === undefined) return source === '|' || source === ')?' ? 2 : 1;
    return min === max || endsRepetition(atom, tokens[at + 1]) ? 1 : max - min + 1;
  });
  return (length) => {
    const paths = forks.reduce(
      (product, fork) => product * Math.min(fork, length + 2),
      isAnchored ? 1 : length + 1,
    );
    return paths * (tokens.length + 2 * length);
  };
}

function hasOuterAlternative(tokens: readonly Token[]): boolean {
  let depth = 0;
  return tokens.some(({ source }) => {
    depth += source.startsWith('(') ? 1 : source.startsWith(')') ? -1 : 0;
    return source === '|' && depth === 0;
  });
}

/** It captures no groups. `undefined` if the pattern is outside the subset, or not valid. */
export function toNativePattern(pattern: string): NativePattern | undefined {
  const tokens = pattern.length <= MAX_PATTERN_LENGTH ? tokenize(pattern) : undefined;
  if (tokens === undefined) return undefined;
  let regExp: RegExp;
  try {
    regExp = new RegExp(tokens.map(({ source }) => source).join(''), 'u');
  } catch {
    return undefined;
  }
  const work = workBound(tokens);
  let maxTextLength = MAX_TEXT_LENGTH;
  while (maxTextLength > 0 && work(maxTextLength) > MAX_WORK) maxTextLength = Math.floor(maxTextLength * 0.8);
  const finder = tokens.some(({ source }) => source === ')?') ? undefined : new RegExp(regExp, 'gu');
  return maxTextLength > 0 ? { regExp, finder, maxTextLength } : undefined;
}
