import { sortValues } from './compare.js';
import { charge } from './meter.js';
import { type Entry, RegoMap } from './rego-map.js';
import type { PlainObject, RegoObject, Value } from './value.js';

export function ownValue(object: PlainObject, key: string): Value | undefined {
  const value: unknown = object[key];
  // All that an object inherits is functions and `__proto__`, which spares most keys a second look-up.
  if (typeof value === 'object')
    return key !== '__proto__' || Object.hasOwn(object, key) ? (value as Value) : undefined;
  return typeof value === 'function' ? undefined : (value as Value | undefined);
}

/** Assignment, except that `__proto__` is an ordinary key. */
export function setOwn(object: PlainObject, key: string, value: Value): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function sortedKeys(object: PlainObject): string[] {
  const keys = Object.keys(object);
  charge(1 + keys.length);
  return sortValues(keys);
}

export function objectGet(object: RegoObject, key: Value): Value | undefined {
  if (object instanceof RegoMap) return object.get(key);
  return typeof key === 'string' ? ownValue(object, key) : undefined;
}

export function objectSize(object: RegoObject): number {
  return (object instanceof RegoMap ? object.sortedEntries() : Object.keys(object)).length;
}

/** Sorted by key. */
export function objectEntries(object: RegoObject): readonly Entry[] {
  charge(1);
  if (object instanceof RegoMap) return object.sortedEntries();
  return sortedKeys(object).map((key) => [key, object[key]!]);
}

/** Builds a plain object, or a `RegoMap` once a key is not a string. */
export class ObjectBuilder {
  #object: RegoObject = {};

  get(key: Value): Value | undefined {
    return objectGet(this.#object, key);
  }

  set(key: Value, value: Value): void {
    const object = this.#object;
    if (object instanceof RegoMap) return object.set(key, value);
    if (typeof key === 'string') return setOwn(object, key, value);
    const map = new RegoMap();
    for (const name of Object.keys(object)) map.set(name, object[name]!);
    map.set(key, value);
    this.#object = map;
  }

  build(): RegoObject {
    return this.#object;
  }
}

/** A later entry replaces an earlier one with the same key. */
export function objectFromEntries(entries: Iterable<Entry>): RegoObject {
  const builder = new ObjectBuilder();
  for (const [key, value] of entries) builder.set(key, value);
  return builder.build();
}

/** In no particular order: cheaper, where the order cannot show. */
export function unorderedKeys(object: RegoObject): readonly Value[] {
  return object instanceof RegoMap ? object.sortedEntries().map((entry) => entry[0]) : Object.keys(object);
}
