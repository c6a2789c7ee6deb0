import { toInt64 } from './integer.js';
import { ExactNumber } from './number.js';
import { ownValue } from './object.js';
import { RegoMap } from './rego-map.js';
import { RegoSet } from './rego-set.js';
import type { Value } from './value.js';

/** Rego's `collection[key]`. */
export function lookup(collection: Value, key: Value): Value | undefined {
  if (typeof collection !== 'object' || collection === null) return undefined;
  if (Array.isArray(collection)) {
    const index = key instanceof ExactNumber ? Number(toInt64(key) ?? -1) : key;
    return typeof index === 'number' ? collection[index] : undefined;
  }
  if (collection instanceof RegoSet) return collection.has(key) ? key : undefined;
  if (collection instanceof RegoMap) return collection.get(key);
  if (typeof key !== 'string' || collection instanceof ExactNumber) return undefined;
  return ownValue(collection, key);
}

export function lookupPath(root: Value | undefined, path: readonly Value[]): Value | undefined {
  let value = root;
  for (const key of path) {
    if (value === undefined) break;
    value = lookup(value, key);
  }
  return value;
}
