import { CompileError, type Problem } from '../errors.js';
import type { Location, SourceFile } from './ast.js';
import { Dialect } from './dialect.js';
import { Locator } from './locator.js';
import { Scanner } from './scanner.js';
import { type Punctuation, PUNCTUATION, type Token, type TokenKind } from './tokens.js';

/** Brackets within brackets. Each level costs several stack frames, here and in the compiler. */
const MAX_NESTING = 256;

export function parseProblem(message: string, { file, row, col }: Location): Problem {
  return { code: 'rego_parse_error', message, location: { file, row, col } };
}

export function parseError(message: string, location: Location): CompileError {
  return new CompileError([parseProblem(message, location)]);
}

/** Text that does not fit one reading. Not an `Error`: another reading may fit, and stacks are costly. */
export class Mismatch {
  readonly message: string;
  /** Where it is reported. */
  readonly offset: number;
  /** The token at which the reading stopped. */
  readonly reached: Token;

  constructor(message: string, offset: number, reached: Token) {
    this.message = message;
    this.offset = offset;
    this.reached = reached;
  }
}

interface Mark {
  readonly token: Token;
  readonly lastEnd: number;
}

export type Reader<Result> = (cursor: Cursor) => Result;

/** A position among the tokens of one source, with the means to backtrack in linear time. */
export class Cursor {
  readonly text: string;
  readonly dialect: Dialect;
  token: Token;
  /** Where the last token taken ends. */
  lastEnd = 0;
  readonly #scanner: Scanner;
  readonly #locator: Locator;
  #memos = new Map<Reader<unknown>, Map<number, Mismatch | { result: unknown; after: Mark }>>();
  #depth = 0;

  constructor({ name, text, version }: SourceFile) {
    this.text = text;
    this.dialect = new Dialect(version);
    this.#scanner = new Scanner(text);
    this.#locator = new Locator(name, text);
    this.token = this.#scanner.scan(text.startsWith('\ufeff') ? 1 : 0);
  }

  /** Those passed so far. */
  comments(): Location[] {
    return this.#scanner.comments.map(([start, end]) => this.locate(start, end));
  }

  /** By default, from `start` to the end of the last token taken. */
  locate(start: number, end = this.lastEnd): Location {
    return this.#locator.locate(start, end);
  }

  /** OPA counts a line break as column 0 of the next row, and puts the end of the text on its last character. */
  locateMismatch({ offset }: Mismatch): Location {
    const isBreak = this.text[offset] === '\n';
    if (!isBreak && offset < this.text.length) return this.locate(offset);
    const location = this.locate(isBreak ? offset + 1 : offset);
    return { ...location, col: location.col - 1 };
  }

  peek(): Token {
    return (this.token.next ??= this.#scanner.scan(this.token.end));
  }

  at(kind: TokenKind): boolean {
    return this.token.kind === kind;
  }

  /** Whether the token is `kind`, with no space before it. */
  touches(kind: TokenKind): boolean {
    return this.token.kind === kind && this.token.gap === 'none';
  }

  /** Whether the token is this keyword, or without an argument, any keyword. */
  atKeyword(keyword = this.token.text): boolean {
    return this.token.text === keyword && this.token.kind === 'word' && this.dialect.isKeyword(keyword);
  }

  /** Whether a `.` or `[` follows the token directly. That can make a name of a keyword, as in `else.x`. */
  startsRef(): boolean {
    const following = this.text[this.token.end];
    return following === '.' || following === '[';
  }

  /** Whether the token is this keyword, in a place where it could also start a reference. */
  atBareKeyword(keyword: string): boolean {
    return this.atKeyword(keyword) && !this.startsRef();
  }

  take(): Token {
    const taken = this.token;
    this.#moveTo(this.peek(), taken.end);
    return taken;
  }

  takeIf(kind: TokenKind): boolean {
    if (!this.at(kind)) return false;
    this.take();
    return true;
  }

  expect(kind: TokenKind, expectation: string): void {
    if (!this.takeIf(kind)) throw this.unexpected(expectation);
  }

  /** Treats the token as if nothing lay before it. */
  closeGap(): void {
    this.token = { ...this.token, gap: 'none' };
  }

  /** Goes on after text that the caller has read itself. */
  resumeAt(offset: number): void {
    this.#moveTo(this.#scanner.scan(offset), offset);
  }

  #moveTo(token: Token, lastEnd: number): void {
    this.token = token;
    this.lastEnd = lastEnd;
    if (token.kind === 'illegal') throw this.mismatch(token.text);
  }

  mismatch(message: string, offset = this.token.start): Mismatch {
    return new Mismatch(message, offset, this.token);
  }

  unexpected(expectation?: string): Mismatch {
    if (this.at('illegal')) return this.mismatch(this.token.text);
    return this.mismatch(`unexpected ${this.#describeToken()}${expectation ? `: ${expectation}` : ''}`);
  }

  #describeToken(): string {
    const { kind, text } = this.token;
    if (kind === 'word') return this.atKeyword() ? `${text} keyword` : 'identifier token';
    return `${PUNCTUATION[kind as Punctuation] ?? kind} token`;
  }

  mark(): Mark {
    return { token: this.token, lastEnd: this.lastEnd };
  }

  rewind({ token, lastEnd }: Mark): void {
    this.token = token;
    this.lastEnd = lastEnd;
  }

  /** Gives back a mismatch instead of throwing it, and has then taken nothing. */
  attempt<Result>(read: Reader<Result>): Result | Mismatch {
    const before = this.mark();
    const depth = this.#depth;
    try {
      return read(this);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      this.rewind(before);
      this.#depth = depth;
      return error;
    }
  }

  /** Reads a construct that can hold itself. `read` runs once at an offset, however often the parser returns. */
  nested<Result>(read: Reader<Result>): Result {
    const { start } = this.token;
    let memo = this.#memos.get(read);
    if (!memo) this.#memos.set(read, (memo = new Map()));
    let outcome = memo.get(start);
    if (!outcome) {
      if (++this.#depth > MAX_NESTING)
        throw parseError(`nesting is deeper than ${MAX_NESTING} levels`, this.locate(start));
      const result = this.attempt(read);
      this.#depth--;
      outcome = result instanceof Mismatch ? result : { result, after: this.mark() };
      memo.set(start, outcome);
    }
    if (outcome instanceof Mismatch) throw outcome;
    this.rewind(outcome.after);
    return outcome.result as Result;
  }

  /** Frees what was kept for backtracking, which never crosses statements. */
  endStatement(): void {
    this.#memos = new Map();
    // A fresh token cuts the chain, through which one long-lived token would keep all later ones alive.
    this.token = { ...this.token };
  }
}
