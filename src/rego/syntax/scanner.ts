import { type Punctuation, PUNCTUATION, type Token, type TokenKind } from './tokens.js';

const SIMPLE_ESCAPES = '"\\/bfnrt';
const PUNCTUATION_KINDS = new Map(Object.keys(PUNCTUATION).map((text) => [text, text as Punctuation]));

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isLetter(code: number): boolean {
  return (code >= 0x61 && code <= 0x7a) || (code >= 0x41 && code <= 0x5a) || code === 0x5f;
}

/** The length of the escape whose backslash is at `at`, if it is one of JSON's. */
export function escapeLength(text: string, at: number): number | undefined {
  const letter = text[at + 1];
  if (letter === 'u') return 6;
  return letter !== undefined && SIMPLE_ESCAPES.includes(letter) ? 2 : undefined;
}

/** Reads the token at any offset, so that the parser can resume after the text of a template string. */
export class Scanner {
  /** The start and end of each comment met so far, in order. */
  readonly comments: Array<readonly [start: number, end: number]> = [];
  readonly #text: string;
  #start = 0;
  #gap: Token['gap'] = 'none';

  constructor(text: string) {
    this.#text = text;
  }

  scan(offset: number): Token {
    this.#skipGap(offset);
    const text = this.#text;
    const start = this.#start;
    if (start >= text.length) return this.#token('eof', start);
    const code = text.charCodeAt(start);
    if (isLetter(code)) return this.#word();
    if (isDigit(code)) return this.#number();
    const character = text[start]!;
    if (character === '"') return this.#string();
    if (character === '`') return this.#rawString();
    if (character === '$' && (text[start + 1] === '"' || text[start + 1] === '`'))
      return this.#token('template', start + 2);
    const pair = text[start + 1] === '=' ? PUNCTUATION_KINDS.get(`${character}=`) : undefined;
    const kind = pair ?? PUNCTUATION_KINDS.get(character);
    if (kind) return this.#token(kind, start + kind.length, kind);
    return this.#illegal('$!'.includes(character) ? `illegal ${character} character` : 'illegal token');
  }

  #token(kind: TokenKind, end: number, text = this.#text.slice(this.#start, end)): Token {
    return { kind, text, start: this.#start, end, gap: this.#gap, next: undefined };
  }

  #illegal(problem: string): Token {
    return this.#token('illegal', this.#start + 1, problem);
  }

  #skipGap(offset: number): void {
    let at = offset;
    let crossedLine = false;
    for (; ; at++) {
      const character = this.#text[at];
      if (character === '\n') crossedLine = true;
      else if (character === '#') at = this.#skipComment(at) - 1;
      else if (character !== ' ' && character !== '\t' && character !== '\r') break;
    }
    this.#start = at;
    this.#gap = crossedLine ? 'newline' : at > offset ? 'space' : 'none';
  }

  #skipComment(start: number): number {
    const text = this.#text;
    const newline = text.indexOf('\n', start);
    const lineEnd = newline < 0 ? text.length : newline;
    if (start > (this.comments.at(-1)?.[0] ?? -1))
      this.comments.push([start, text[lineEnd - 1] === '\r' ? lineEnd - 1 : lineEnd]);
    return lineEnd;
  }

  #word(): Token {
    const text = this.#text;
    let end = this.#start + 1;
    while (isLetter(text.charCodeAt(end)) || isDigit(text.charCodeAt(end))) end++;
    return this.#token('word', end);
  }

  #skipDigits(start: number): number {
    let end = start;
    while (isDigit(this.#text.charCodeAt(end))) end++;
    return end;
  }

  #number(): Token {
    const text = this.#text;
    let end = this.#skipDigits(this.#start);
    if (text[end] === '.') {
      if (!isDigit(text.charCodeAt(end + 1))) return this.#illegal('expected fraction');
      end = this.#skipDigits(end + 1);
    }
    if (text[end] === 'e' || text[end] === 'E') {
      end += text[end + 1] === '+' || text[end + 1] === '-' ? 2 : 1;
      if (!isDigit(text.charCodeAt(end))) return this.#illegal('expected exponent');
      end = this.#skipDigits(end);
    }
    return isLetter(text.charCodeAt(end))
      ? this.#illegal('illegal number format')
      : this.#token('number', end);
  }

  #string(): Token {
    const text = this.#text;
    for (let at = this.#start + 1; at < text.length && text[at] !== '\n';) {
      if (text[at] === '"') return this.#token('string', at + 1);
      const length = text[at] === '\\' ? escapeLength(text, at) : 1;
      if (length === undefined) return this.#illegal('illegal escape sequence');
      at += length;
    }
    return this.#illegal('non-terminated string');
  }

  #rawString(): Token {
    const close = this.#text.indexOf('`', this.#start + 1);
    return close < 0 ? this.#illegal('non-terminated string') : this.#token('string', close + 1);
  }
}
