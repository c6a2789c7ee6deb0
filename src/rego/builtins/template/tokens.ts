import { quoteRego } from '../../../value/print-rego.js';
import { lineAt } from '../../../value/text.js';
import { BuiltinError } from '../builtin.js';
import { formatInteger } from '../format/format-integer.js';
import { PLAIN_DIRECTIVE } from '../format/go-value.js';
import { MAIN_TEMPLATE, type Place } from './syntax.js';

export interface Token extends Place {
  readonly kind:
    'text' | 'open' | 'close' | 'word' | 'field' | 'variable' | 'number' | 'quoted' | 'symbol' | 'end';
  readonly isAfterSpace: boolean;
}

const NAME = String.raw`[\p{L}\p{Nd}_]`;
const NUMBER = String.raw`(?=[-+\d]|\.\d)[-+]?(?:0[xX][\da-fA-F_]*(?:\.[\da-fA-F_]*)?(?:[pP][-+]?[\d_]*)?|0[oO][0-7_]*|0[bB][01_]*|[\d_]*(?:\.[\d_]*)?(?:[eE][-+]?[\d_]*)?)i?`;
const ACTION_TOKENS: ReadonlyArray<readonly [Token['kind'], RegExp]> = [
  ['number', new RegExp(NUMBER, 'y')],
  ['field', new RegExp(String.raw`\.${NAME}*`, 'uy')],
  ['variable', new RegExp(String.raw`\$${NAME}*`, 'uy')],
  ['word', new RegExp(`${NAME}+`, 'uy')],
  ['quoted', /"(?:[^"\\\n]|\\[^\n])*"|'(?:[^'\\\n]|\\[^\n])*'|`[^`]*`/y],
  ['symbol', /:=|(?![:"'`])[!-~]/y],
];
const UNFINISHED = new Map([
  ['"', 'unterminated quoted string'],
  ["'", 'unterminated character constant'],
  ['`', 'unterminated raw quoted string'],
  [':', 'expected :='],
]);
const SPACE = /[ \t\r\n]*/y;
const OPEN = /\{\{(?:-[ \t\r\n])?/y;
const CLOSE = /\}\}|[ \t\r\n]-\}\}[ \t\r\n]*/y;
const SPACED_CLOSE = /[ \t\r\n]*\}\}|[ \t\r\n]+-\}\}[ \t\r\n]*/y;
const NAME_CHARACTER = new RegExp(NAME, 'uy');
const END_OF_NAME = /[ \t\r\n.,|:()]|\}\}|$/y;

/** The tokens of a template, read as they are needed so that the first fault is the one reported. */
export class Tokens {
  readonly #source: string;
  readonly #ahead: Token[] = [];
  #at = 0;
  #actionStart: number | undefined;
  #openParentheses = 0;
  #lastOffset = 0;

  constructor(source: string) {
    this.#source = source;
  }

  peek(distance: number = 0): Token {
    while (this.#ahead.length <= distance) {
      const token = this.#actionStart === undefined ? this.#readOutside() : this.#readInside();
      if (token !== undefined) this.#ahead.push(token);
    }
    return this.#ahead[distance]!;
  }

  next(): Token {
    this.peek();
    return this.#ahead.shift()!;
  }

  skip(text: string): boolean {
    return this.peek().text === text && this.next() !== undefined;
  }

  fail(problem: string): never {
    throw new BuiltinError(
      `template: ${MAIN_TEMPLATE}:${lineAt(this.#source, this.#lastOffset)}: ${problem}`,
    );
  }

  unexpected(token: Token, where: string): never {
    const shown = token.text.length > 10 ? `${quoteRego(token.text.slice(0, 10))}...` : quoteRego(token.text);
    return this.fail(`unexpected ${token.text === '.' ? '<.>' : shown} in ${where}`);
  }

  #readOutside(): Token | undefined {
    const start = (this.#lastOffset = this.#at);
    if (start === this.#source.length) return this.#token('end', '');
    if (this.#match(OPEN) === undefined) return this.#token('text', this.#readText());
    if (this.#match(/\/\*/y) === undefined) {
      this.#actionStart = start;
      return this.#token('open', '{{');
    }
    if (this.#match(/.*?\*\//sy) === undefined) this.fail('unclosed comment');
    if (this.#match(CLOSE) === undefined) this.fail('comment ends before closing delimiter');
    return undefined;
  }

  #readText(): string {
    const start = this.#at;
    const found = this.#source.indexOf('{{', start);
    let end = (this.#at = found < 0 ? this.#source.length : found);
    const trims = /^\{\{-[ \t\r\n]/.test(this.#source.slice(end, end + 4));
    while (trims && end > start && ' \t\r\n'.includes(this.#source[end - 1]!)) end--;
    return this.#source.slice(start, end);
  }

  #readInside(): Token {
    this.#lastOffset = this.#at;
    if (this.#match(SPACED_CLOSE) !== undefined) {
      if (this.#openParentheses > 0) this.fail('unclosed left paren');
      this.#actionStart = undefined;
      return this.#token('close', '}}');
    }
    const isAfterSpace = this.#match(SPACE) !== '';
    this.#lastOffset = this.#at;
    for (const [kind, pattern] of ACTION_TOKENS) {
      const text = this.#match(pattern);
      if (text === undefined) continue;
      this.#checkEnd(kind, text);
      return { ...this.#token(kind, text), isAfterSpace };
    }
    if (this.#at === this.#source.length) this.fail('unclosed action');
    return this.fail(
      UNFINISHED.get(this.#source[this.#at]!) ?? `unrecognized character in action: ${this.#describeNext()}`,
    );
  }

  #checkEnd(kind: Token['kind'], text: string): void {
    this.#openParentheses += text === '(' ? 1 : text === ')' ? -1 : 0;
    if (this.#openParentheses < 0) this.fail('unexpected right paren');
    if (kind === 'number') {
      const extra = this.#match(NAME_CHARACTER);
      if (extra !== undefined) this.fail(`bad number syntax: ${quoteRego(text + extra)}`);
    } else if (kind !== 'quoted' && kind !== 'symbol') {
      END_OF_NAME.lastIndex = this.#at;
      if (!END_OF_NAME.test(this.#source)) this.fail(`bad character ${this.#describeNext()}`);
    }
  }

  #describeNext(): string {
    const code = BigInt(this.#source.codePointAt(this.#at)!);
    return formatInteger(code, { ...PLAIN_DIRECTIVE, verb: 'U', sharp: true })!;
  }

  #token(kind: Token['kind'], text: string): Token {
    return { kind, text, offset: this.#lastOffset, isAfterSpace: false };
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.#source)?.[0];
    this.#at += text?.length ?? 0;
    return text;
  }
}
