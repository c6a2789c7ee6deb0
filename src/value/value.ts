import { ExactNumber } from './number.js';
import { RegoMap } from './rego-map.js';
import { RegoSet } from './rego-set.js';

/**
 * What `JSON.parse` gives, plus three classes for what it cannot hold. Values are never changed once
 * shared, and `undefined` is never inside one.
 */
export type Value = Scalar | Value[] | PlainObject | RegoMap | RegoSet;
export type Scalar = null | boolean | string | RegoNumber;
export type RegoNumber = number | ExactNumber;

/** Has `Object.prototype`, so read it with `ownValue` and write it with `setOwn`. */
export interface PlainObject {
  [key: string]: Value;
}

/** An object whose keys are all strings is always a `PlainObject`, never a `RegoMap`. */
export type RegoObject = PlainObject | RegoMap;

export type TypeName = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object' | 'set';

export function isNumber(value: unknown): value is RegoNumber {
  return typeof value === 'number' || value instanceof ExactNumber;
}

export function isPlainObject(value: unknown): value is PlainObject {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export function isObject(value: unknown): value is RegoObject {
  return isPlainObject(value) || value instanceof RegoMap;
}

export function typeName(value: Value): TypeName {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (value === null) return 'null';
  if (isNumber(value)) return 'number';
  if (Array.isArray(value)) return 'array';
  return value instanceof RegoSet ? 'set' : 'object';
}
