import { compare, equal } from '../../value/compare.js';
import { lookup } from '../../value/lookup.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import { isPlainObject, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { BuiltinFamily } from './builtin.js';

function includes(context: BuiltinContext, items: readonly Value[], wanted: Value): boolean {
  context.spend(items.length >> 2);
  if (typeof wanted === 'string') return items.includes(wanted);
  for (let at = 0; at < items.length; at++) if (equal(items[at]!, wanted)) return true;
  return false;
}

/** `value in collection` */
function isMember(context: BuiltinContext, value: Value, collection: Value): boolean {
  if (Array.isArray(collection)) return includes(context, collection, value);
  if (collection instanceof RegoSet) return collection.has(value);
  if (collection instanceof RegoMap)
    return includes(
      context,
      collection.sortedEntries().map((entry) => entry[1]),
      value,
    );
  return isPlainObject(collection) && includes(context, Object.values(collection), value);
}

/** `key, value in collection` */
function isEntry(_: BuiltinContext, key: Value, value: Value, collection: Value): boolean {
  const found = lookup(collection, key);
  return found !== undefined && equal(found, value);
}

export const comparisons: BuiltinFamily = {
  equal: (_, a, b) => equal(a, b),
  neq: (_, a, b) => !equal(a, b),
  lt: (_, a, b) => compare(a, b) < 0,
  lte: (_, a, b) => compare(a, b) <= 0,
  gt: (_, a, b) => compare(a, b) > 0,
  gte: (_, a, b) => compare(a, b) >= 0,
  'internal.member_2': isMember,
  'internal.member_3': isEntry,
};
