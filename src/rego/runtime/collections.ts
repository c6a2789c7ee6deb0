import { equal } from '../../value/compare.js';
import { lookup } from '../../value/lookup.js';
import { charge } from '../../value/meter.js';
import { ExactNumber } from '../../value/number.js';
import { type ObjectBuilder, objectSize, sortedKeys } from '../../value/object.js';
import { printKey } from '../../value/print-json.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import { isNumber, isObject, isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { EvalError, type Position } from '../errors.js';

// What generated code calls to read, iterate over and build collections.

const NOTHING: readonly Value[] = [];
const LONG_TEXT = 2 ** 18;
const INDEX = /^[+-]?\d+$/;

/** Stored data is addressed by text, so there `1` finds the key `"1"`, and `"1"` an array's second item. */
export function lookupStored(collection: Value, key: Value): Value | undefined {
  const found = lookup(collection, key);
  if (found !== undefined) return found;
  if (isNumber(key)) return isPlainObject(collection) ? lookup(collection, String(key)) : undefined;
  return Array.isArray(collection) && typeof key === 'string' && INDEX.test(key)
    ? collection[Number(key)]
    : undefined;
}

/** The rest of a look-up, once reading the key as a property has found nothing. */
export function lookupBeyondProperties(collection: Value, key: string): Value | undefined {
  return collection instanceof RegoSet || collection instanceof RegoMap ? lookup(collection, key) : undefined;
}

/** The keys to iterate over. For an array they are its indexes, and this gives `undefined`. */
export function keysOf(collection: Value, sorted: boolean): readonly Value[] | undefined {
  if (Array.isArray(collection)) return undefined;
  if (collection instanceof RegoSet) return sorted ? collection.sortedItems() : collection.unorderedItems();
  if (collection instanceof RegoMap) return collection.sortedEntries().map(([key]) => key);
  if (typeof collection !== 'object' || collection === null || collection instanceof ExactNumber)
    return NOTHING;
  if (sorted) return sortedKeys(collection);
  const keys = Object.keys(collection);
  charge(keys.length);
  return keys;
}

/** The value for a key that `keysOf` gave. */
export function valueAtKey(collection: Value, key: Value): Value {
  if (collection instanceof RegoSet) return key;
  return collection instanceof RegoMap ? collection.get(key)! : (collection as PlainObject)[key as string]!;
}

export function valuesOf(collection: Value, sorted: boolean): readonly Value[] {
  if (Array.isArray(collection)) return collection;
  const keys = keysOf(collection, sorted)!;
  return collection instanceof RegoSet ? keys : keys.map((key) => valueAtKey(collection, key));
}

export function isCollection(value: Value): boolean {
  return Array.isArray(value) || value instanceof RegoSet || isObject(value);
}

export function isObjectOfSize(value: Value, size: number): boolean {
  return isObject(value) && objectSize(value) === size;
}

export function keyConflict(location: Position): EvalError {
  return new EvalError('eval_conflict_error', 'object keys must be unique', location);
}

export function putUnique(builder: ObjectBuilder, key: Value, value: Value, location: Position): void {
  const earlier = builder.get(key);
  if (earlier === undefined) builder.set(key, value);
  else if (!equal(earlier, value)) throw keyConflict(location);
}

/** About how many steps a built-in takes to read this operand. */
export function weigh(value: Value): number {
  if (typeof value !== 'string') return Array.isArray(value) ? value.length : 0;
  // The slowest built-ins take far longer than most, so text that they could stall on outweighs any trial.
  return value.length < LONG_TEXT ? value.length >> 5 : value.length;
}

/** `walk`: each `[path, value]` in a document, parents first. Paths are left empty if nothing reads them. */
export function walkDocument(document: Value, withPaths: boolean): Value[] {
  const found: Value[] = [];
  const visit = (value: Value, path: Value[]): void => {
    charge(1 + path.length);
    found.push([path, value]);
    if (typeof value !== 'object') return;
    const keys = keysOf(value, true);
    const count = (keys ?? (value as Value[])).length;
    for (let at = 0; at < count; at++) {
      const key = keys ? keys[at]! : at;
      visit(
        keys ? valueAtKey(value, key) : (value as Value[])[at]!,
        withPaths ? path.toSpliced(path.length, 0, key) : path,
      );
    }
  };
  visit(document, []);
  return found;
}

/** Charges for every part of a result, so that one too large to print fails within the deadline. */
export function chargeForParts(value: Value): void {
  if (typeof value === 'string') return charge(value.length >> 5);
  if (typeof value !== 'object' || value === null) return;
  if (value instanceof ExactNumber) return chargeForParts(String(value));
  if (Array.isArray(value) || value instanceof RegoSet) {
    const items = valuesOf(value, false);
    charge(1 + items.length);
    for (const item of items) chargeForParts(item);
    return;
  }
  charge(1);
  for (const key of keysOf(value, false)!) {
    charge(printKey(key).length >> 5);
    chargeForParts(valueAtKey(value, key));
  }
}
