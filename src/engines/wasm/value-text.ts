import { lookup } from '../../value/lookup.js';
import { ExactNumber, numberFromText } from '../../value/number.js';
import { ObjectBuilder } from '../../value/object.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import { isJson } from '../is-json.js';

// The text of `opa_value_parse` and `opa_value_dump`: JSON, plus sets and keys of any type.

export function writeValueText(value: Value): string {
  if (isJson(value)) return JSON.stringify(value);
  if (value instanceof ExactNumber) return String(value);
  if (Array.isArray(value)) return `[${value.map(writeValueText).join()}]`;
  if (value instanceof RegoSet)
    return value.size ? `{${value.unorderedItems().map(writeValueText).join()}}` : 'set()';
  const entries = value instanceof RegoMap ? value.sortedEntries() : Object.entries(value!);
  return `{${entries.map(([key, item]) => `${writeValueText(key)}:${writeValueText(item)}`).join()}}`;
}

export function readValueText(text: string): Value {
  return new ValueReader(text).read();
}

const RESULT_START = '{{"result":';

/** What `opa_eval` writes: a set that is empty, or has one object with the result. */
export function readResultText(text: string): Value | undefined {
  if (text.startsWith(RESULT_START)) return new ValueReader(text, RESULT_START.length).read();
  return lookup((readValueText(text) as RegoSet).unorderedItems()[0] ?? null, 'result');
}

const NUMBER = /-?\d[\d.eE+-]*/y;

/** Reads what a module writes, which has a blank after a comma or a colon and nowhere else. */
class ValueReader {
  readonly #text: string;
  #at: number;
  #nextBackslash = -1;

  constructor(text: string, start: number = 0) {
    this.#text = text;
    this.#at = start;
  }

  read(): Value {
    this.#skip(' ');
    switch (this.#text[this.#at]) {
      case '"':
        return this.#readString();
      case '[':
        return this.#readArray();
      case '{':
        return this.#readObjectOrSet();
      case 't':
        return this.#word('true', true);
      case 'f':
        return this.#word('false', false);
      case 'n':
        return this.#word('null', null);
      case 's':
        return this.#word('set()', new RegoSet());
      default:
        return this.#readNumber();
    }
  }

  #readString(): string {
    const text = this.#text;
    const start = this.#at;
    let end = text.indexOf('"', start + 1);
    if (this.#nextBackslash < start) this.#nextBackslash = text.indexOf('\\', start) >>> 0;
    const hasEscapes = this.#nextBackslash < end;
    if (hasEscapes) {
      for (end = this.#nextBackslash; end < text.length && text[end] !== '"';)
        end += text[end] === '\\' ? 2 : 1;
    }
    if (end < 0) this.#fail();
    this.#at = end + 1;
    return hasEscapes ? (JSON.parse(text.slice(start, end + 1)) as string) : text.slice(start + 1, end);
  }

  #readArray(): Value[] {
    const items: Value[] = [];
    this.#at++;
    if (this.#skip(']')) return items;
    do items.push(this.read());
    while (this.#skip(','));
    return this.#word(']', items);
  }

  #readObjectOrSet(): Value {
    this.#at++;
    if (this.#skip('}')) return {};
    const first = this.read();
    if (!this.#skip(':')) {
      const set = new RegoSet();
      set.add(first);
      while (this.#skip(',')) set.add(this.read());
      return this.#word('}', set);
    }
    const object = new ObjectBuilder();
    object.set(first, this.read());
    while (this.#skip(',')) object.set(this.#word(':', this.read()), this.read());
    return this.#word('}', object.build());
  }

  #readNumber(): Value {
    const start = (NUMBER.lastIndex = this.#at);
    if (!NUMBER.test(this.#text)) this.#fail();
    this.#at = NUMBER.lastIndex;
    return numberFromText(this.#text.slice(start, this.#at));
  }

  #word<Result>(word: string, result: Result): Result {
    if (!this.#text.startsWith(word, this.#at)) this.#fail();
    this.#at += word.length;
    return result;
  }

  #skip(character: string): boolean {
    if (this.#text[this.#at] !== character) return false;
    this.#at++;
    return true;
  }

  #fail(): never {
    throw new SyntaxError(`the WASM module wrote a malformed value, at offset ${this.#at}`);
  }
}
