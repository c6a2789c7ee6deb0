/** Each with the name that messages give it. */
export const PUNCTUATION = {
  '{': '{',
  '}': '}',
  '[': '[',
  ']': ']',
  '(': '(',
  ')': ')',
  ',': ',',
  ':': ':',
  ';': ';',
  '.': '.',
  '+': 'plus',
  '-': 'minus',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '&': 'and',
  '|': 'or',
  '=': 'eq',
  '==': 'equal',
  ':=': 'assign',
  '!=': 'neq',
  '<': 'lt',
  '>': 'gt',
  '<=': 'lte',
  '>=': 'gte',
} as const;

export type Punctuation = keyof typeof PUNCTUATION;

/** A `word` is a name or a keyword, which imports decide. A `template` is only the opening `$"`. */
export type TokenKind = Punctuation | 'word' | 'number' | 'string' | 'template' | 'eof' | 'illegal';

export interface Token {
  readonly kind: TokenKind;
  /** The source text; for an `illegal` token, what is wrong with it. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** What lies between the token before and this one. */
  readonly gap: 'none' | 'space' | 'newline';
  /** Kept once scanned, so that backtracking scans nothing twice. */
  next: Token | undefined;
}

export const V0_KEYWORDS = 'as default else false import not null package some true with'.split(' ');
export const V1_KEYWORDS = ['contains', 'every', 'if', 'in'];
export const V2_KEYWORDS = ['and', 'not', 'or'];
