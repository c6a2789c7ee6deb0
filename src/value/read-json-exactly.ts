import { PosternError } from './errors.js';
import { numberFromText } from './number.js';
import { setOwn } from './object.js';
import type { PlainObject, Value } from './value.js';

export class JsonError extends PosternError<'json_malformed' | 'json_too_deep' | 'json_trailing_text'> {
  /** Where in the text the fault is, in UTF-16 units. */
  readonly offset: number;

  constructor(code: JsonError['code'], message: string, offset: number) {
    super(code, `${message} at offset ${offset}`);
    this.offset = offset;
  }
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORDS: ReadonlyArray<readonly [string, Value]> = [
  ['true', true],
  ['false', false],
  ['null', null],
];

/** The slow path of `parseJson`, for exact numbers and for errors. */
export function readJsonExactly(text: string, maxDepth: number): Value {
  return new JsonReader(text, maxDepth).readDocument();
}

class JsonReader {
  readonly #text: string;
  readonly #maxDepth: number;
  #at = 0;

  constructor(text: string, maxDepth: number) {
    this.#text = text;
    this.#maxDepth = maxDepth;
  }

  readDocument(): Value {
    const value = this.#readValue(1);
    if (this.#peek() === undefined) return value;
    throw new JsonError('json_trailing_text', 'unexpected text after the JSON value', this.#at);
  }

  #readValue(depth: number): Value {
    const first = this.#peek();
    if (first === '"') return this.#readString();
    if (first !== '{' && first !== '[') return this.#readNumberOrWord();
    if (depth > this.#maxDepth) {
      throw new JsonError('json_too_deep', `JSON is nested deeper than ${this.#maxDepth} levels`, this.#at);
    }
    this.#at++;
    return first === '{' ? this.#readObject(depth) : this.#readArray(depth);
  }

  #readObject(depth: number): PlainObject {
    const object: PlainObject = {};
    if (this.#skip('}')) return object;
    do {
      if (this.#peek() !== '"') this.#fail('a key in double quotes');
      const key = this.#readString();
      if (!this.#skip(':')) this.#fail('":"');
      setOwn(object, key, this.#readValue(depth + 1));
    } while (this.#skip(','));
    return this.#skip('}') ? object : this.#fail('"," or "}"');
  }

  #readArray(depth: number): Value[] {
    const items: Value[] = [];
    if (this.#skip(']')) return items;
    do items.push(this.#readValue(depth + 1));
    while (this.#skip(','));
    return this.#skip(']') ? items : this.#fail('"," or "]"');
  }

  #readString(): string {
    const text = this.#text;
    const start = this.#at++;
    let hasEscapes = false;
    while (text[this.#at] !== '"') {
      if (!(text.charCodeAt(this.#at) >= 0x20)) this.#fail('the end of the string');
      if (text[this.#at] !== '\\') this.#at++;
      else if (this.#match(ESCAPE)) hasEscapes = true;
      else this.#fail('a valid escape');
    }
    const quoted = text.slice(start, ++this.#at);
    return hasEscapes ? (JSON.parse(quoted) as string).toWellFormed() : quoted.slice(1, -1);
  }

  #readNumberOrWord(): Value {
    const start = this.#at;
    if (this.#match(NUMBER)) return numberFromText(this.#text.slice(start, this.#at));
    const [word, value] = WORDS.find(([name]) => this.#text.startsWith(name, start)) ?? this.#fail('a value');
    this.#at += word.length;
    return value;
  }

  #match(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #peek(): string | undefined {
    for (; ; this.#at++) {
      const character = this.#text[this.#at];
      if (character !== ' ' && character !== '\n' && character !== '\r' && character !== '\t')
        return character;
    }
  }

  #skip(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  #fail(expected: string): never {
    const character = this.#text[this.#at];
    const found = character === undefined ? 'the end of the text' : JSON.stringify(character);
    throw new JsonError('json_malformed', `invalid JSON: expected ${expected} but found ${found}`, this.#at);
  }
}
