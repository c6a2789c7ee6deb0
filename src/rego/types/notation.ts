import {
  ANY,
  BOOLEAN,
  type FunctionType,
  NULL,
  NUMBER,
  type ObjectType,
  type Property,
  STRING,
  type Type,
} from './type.js';

const NAMED: ReadonlyMap<string, Type> = new Map(
  [NULL, BOOLEAN, NUMBER, STRING, ANY].map((type) => [type.kind, type]),
);
const TOKEN = /\w+|"\w+"|\.\.\.|->|\S/g;

/**
 * Reads `(string, ...any) -> number`. A type is a name, `a | b`, `set<a>`, an array `[first, second, ...rest]`
 * or an object `{"known": value, key: value}`.
 */
export function parseFunctionType(notation: string): FunctionType {
  return new NotationReader(notation).readFunction();
}

class NotationReader {
  readonly #tokens: string[];
  #at = 0;

  constructor(notation: string) {
    this.#tokens = notation.match(TOKEN) ?? [];
  }

  readFunction(): FunctionType {
    this.#expect('(');
    const { items, rest } = this.#readList(')');
    return { params: items, variadic: rest, result: this.#skip('->') ? this.#readType() : undefined };
  }

  #readType(): Type {
    const members = [this.#readMember()];
    while (this.#skip('|')) members.push(this.#readMember());
    return members.length === 1 ? members[0]! : { kind: 'any', members };
  }

  #readMember(): Type {
    if (this.#skip('[')) return { kind: 'array', ...this.#readList(']') };
    if (this.#skip('{')) return this.#readObject();
    if (!this.#skip('set')) return NAMED.get(this.#tokens[this.#at++]!) ?? this.#fail();
    this.#expect('<');
    const item = this.#readType();
    this.#expect('>');
    return { kind: 'set', item };
  }

  #readList(closer: string): { items: Type[]; rest?: Type } {
    const items: Type[] = [];
    let rest: Type | undefined;
    while (!this.#skip(closer)) {
      if (this.#skip('...')) rest = this.#readType();
      else items.push(this.#readType());
      this.#skip(',');
    }
    return { items, rest };
  }

  #readObject(): ObjectType {
    const properties: Property[] = [];
    let rest: ObjectType['rest'];
    while (!this.#skip('}')) {
      const isKnown = this.#tokens[this.#at]?.startsWith('"');
      const key = isKnown ? this.#tokens[this.#at++]!.slice(1, -1) : this.#readType();
      this.#expect(':');
      const type = this.#readType();
      if (typeof key === 'string') properties.push({ key, type });
      else rest = { key, value: type };
      this.#skip(',');
    }
    return { kind: 'object', properties, rest };
  }

  #skip(token: string): boolean {
    if (this.#tokens[this.#at] !== token) return false;
    this.#at++;
    return true;
  }

  #expect(token: string): void {
    if (!this.#skip(token)) this.#fail();
  }

  #fail(): never {
    throw new SyntaxError(`malformed signature: ${this.#tokens.join(' ')}`);
  }
}
