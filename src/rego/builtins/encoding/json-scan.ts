import { BuiltinError } from '../builtin.js';
import { quoteCharacter } from '../format/format-text.js';
import { toByteString } from '../strings/raw-bytes.js';

const SPACE = /[ \t\r\n]*/y;
const DIGITS = /\d+/y;
const PLAIN_TEXT = /[^"\\\0-\x1f]*/y;
const HEX_DIGIT = /[\da-f]/iy;
const GO_MAX_DEPTH = 10_000;
const WORDS = ['true', 'false', 'null'];

/** Finds the end of a JSON value. Its errors are those of Go's decoder, which policies may see. */
export class JsonScanner {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The next character that is not white space. */
  peek(): string | undefined {
    this.#match(SPACE);
    return this.#text[this.#at];
  }

  /** The text of the next value. */
  scanValue(): string {
    if (this.peek() === undefined) throw new BuiltinError('EOF');
    const start = this.#at;
    const closers: string[] = [];
    do {
      if (closers.at(-1) === '}') this.#scanKey();
      if (closers.length === GO_MAX_DEPTH && /[[{]/.test(this.peek() ?? '')) this.#fail('exceeded max depth');
      const closer = this.#skip('{') ? '}' : this.#skip('[') ? ']' : undefined;
      if (closer === undefined) this.#scanScalar();
      else if (!this.#skip(closer)) {
        closers.push(closer);
        continue;
      }
      while (closers.length > 0 && !this.#skip(',')) {
        const wanted = closers.pop()!;
        if (!this.#skip(wanted))
          this.#fail(wanted === '}' ? 'after object key:value pair' : 'after array element');
      }
    } while (closers.length > 0);
    return this.#text.slice(start, this.#at);
  }

  #scanKey(): void {
    if (this.peek() !== '"') this.#fail('looking for beginning of object key string');
    this.#scanString();
    if (!this.#skip(':')) this.#fail('after object key');
  }

  #scanScalar(): void {
    const first = this.peek() ?? '';
    if (first === '"') return this.#scanString();
    if (/[-\d]/.test(first)) return this.#scanNumber();
    const word = WORDS.find((name) => name[0] === first) ?? this.#fail('looking for beginning of value');
    for (const letter of word) {
      if (this.#text[this.#at] !== letter) this.#fail(`in literal ${word} (expecting '${letter}')`);
      this.#at++;
    }
  }

  #scanNumber(): void {
    this.#match(/-/y);
    if (!this.#match(/0|[1-9]\d*/y)) this.#fail('in numeric literal');
    if (this.#match(/\./y) && !this.#match(DIGITS)) this.#fail('after decimal point in numeric literal');
    if (this.#match(/e[-+]?/iy) && !this.#match(DIGITS)) this.#fail('in exponent of numeric literal');
  }

  #scanString(): void {
    this.#at++;
    while (this.#match(PLAIN_TEXT) && !this.#match(/"/y)) {
      if (!this.#match(/\\/y)) this.#fail('in string literal');
      if (this.#match(/["\\/bfnrt]/y)) continue;
      if (!this.#match(/u/y)) this.#fail('in string escape code');
      for (let digit = 0; digit < 4; digit++) {
        if (!this.#match(HEX_DIGIT)) this.#fail('in \\u hexadecimal character escape');
      }
    }
  }

  #match(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #skip(character: string): boolean {
    if (this.peek() !== character) return false;
    this.#at++;
    return true;
  }

  #fail(where: string): never {
    const byte = toByteString(this.#text.slice(this.#at, this.#at + 2))[0];
    throw new BuiltinError(
      byte === undefined ? 'unexpected EOF' : `invalid character ${quoteCharacter(byte)} ${where}`,
    );
  }
}
