import { compareNumbers, toDouble } from '../../../value/number.js';
import { ownValue } from '../../../value/object.js';
import { RegoSet } from '../../../value/rego-set.js';
import {
  isNumber,
  isPlainObject,
  type PlainObject,
  type RegoNumber,
  type Value,
} from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import type { Range } from './schema.js';

/** A schema that names no draft may mix the keywords of all three. */
export type Draft = 4 | 6 | 7 | 'any';

const TYPES = ['array', 'boolean', 'integer', 'number', 'null', 'object', 'string'];

const FIRST_DRAFT_WITH = new Map([
  ['const', 6],
  ['contains', 6],
  ['propertyNames', 6],
  ['if', 7],
  ['then', 7],
  ['else', 7],
]);

export function invalidType(expected: string, given: string): BuiltinError {
  return new BuiltinError(`Invalid type. Expected: ${expected}, given: ${given}`);
}

export function isInteger(number: RegoNumber): boolean {
  if (typeof number === 'number') return Number.isInteger(number);
  const { digits, point } = number.decimalParts();
  return digits.length <= point;
}

/** Reads the keywords that hold no schemas, with OPA's message for each that is wrong. */
export class KeywordReader {
  readonly #object: PlainObject;
  readonly #draft: Draft;

  constructor(object: PlainObject, draft: Draft) {
    this.#object = object;
    this.#draft = draft;
  }

  get(name: string): Value | undefined {
    const isTooNew = this.#draft !== 'any' && this.#draft < (FIRST_DRAFT_WITH.get(name) ?? 0);
    return isTooNew ? undefined : ownValue(this.#object, name);
  }

  text(name: string): string | undefined {
    const value = this.get(name);
    if (value === undefined || typeof value === 'string') return value;
    throw invalidType('string', name);
  }

  flag(name: string): boolean {
    const value = this.get(name);
    if (value === undefined || typeof value === 'boolean') return value === true;
    throw new BuiltinError(`${name} must be of a boolean`);
  }

  list(name: string): Value[] | undefined {
    const value = this.get(name);
    if (value === undefined || Array.isArray(value)) return value;
    throw new BuiltinError(`${name} must be of an array`);
  }

  uniqueList(name: string): Value[] | undefined {
    const items = this.list(name);
    if (items && RegoSet.from(items).size < items.length)
      throw new BuiltinError(`${name} items must be unique`);
    return items;
  }

  entries(name: string, problem: string): Array<[string, Value]> {
    const value = this.get(name);
    if (value === undefined || isPlainObject(value)) return Object.entries(value ?? {});
    throw new BuiltinError(problem);
  }

  required(): string[] {
    const names = this.uniqueList('required') ?? [];
    if (names.every((name) => typeof name === 'string')) return names;
    throw invalidType('string', 'required');
  }

  types(): string[] {
    const value = this.get('type');
    const types: string[] = [];
    for (const type of Array.isArray(value) ? value : value === undefined ? [] : [value]) {
      if (typeof type !== 'string') throw invalidType('type', 'string/Array Of Strings');
      if (!TYPES.includes(type)) {
        throw new BuiltinError(
          `has a primitive type that is NOT VALID -- given: /${type}/ Expected valid values are:[${TYPES.join(' ')}]`,
        );
      }
      if (types.includes(type)) throw new BuiltinError(`${type} type is duplicated`);
      types.push(type);
    }
    return types;
  }

  multipleOf(): RegoNumber | undefined {
    const value = this.get('multipleOf');
    if (value === undefined) return undefined;
    if (!isNumber(value)) throw invalidType('Number', 'multipleOf');
    if (compareNumbers(value, 0) <= 0) throw new BuiltinError('multipleOf must be strictly greater than 0');
    return value;
  }

  /** In draft 4 the exclusive keyword is a switch on the other; later it is a bound of its own. */
  bounds(
    name: string,
    exclusiveName: string,
  ): [inclusive?: RegoNumber | undefined, exclusive?: RegoNumber | undefined] {
    const bound = this.get(name);
    const exclusive = this.get(exclusiveName);
    if (bound !== undefined && !isNumber(bound)) throw new BuiltinError(`${name} must be of a Number`);
    if (exclusive === undefined) return [bound];
    const draft = this.#draft;
    if (isNumber(exclusive) && draft !== 4) return [bound, exclusive];
    if (typeof exclusive !== 'boolean' || draft === 6 || draft === 7)
      throw invalidType(
        draft === 'any' ? 'boolean/number' : draft === 4 ? 'boolean' : 'number',
        exclusiveName,
      );
    if (bound === undefined) throw new BuiltinError(`${exclusiveName} cannot be used without ${name}`);
    return exclusive ? [undefined, bound] : [bound];
  }

  range(suffix: 'Length' | 'Items' | 'Properties'): Range {
    const [min, max] = [this.#count(`min${suffix}`), this.#count(`max${suffix}`)];
    if (suffix !== 'Items' && (min ?? 0) > (max ?? Infinity))
      throw new BuiltinError(`min${suffix} cannot be greater than max${suffix}`);
    return { min, max };
  }

  #count(name: string): number | undefined {
    const value = this.get(name);
    if (value === undefined) return undefined;
    if (!isNumber(value) || !isInteger(value)) throw new BuiltinError(`${name} must be of an integer`);
    if (toDouble(value) < 0) throw new BuiltinError(`${name} must be greater than or equal to 0`);
    return toDouble(value);
  }
}
