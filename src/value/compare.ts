import { mayBeRawByte, stringToBytes } from './bytes.js';
import { charge } from './meter.js';
import { compareNumbers } from './number.js';
import { objectEntries } from './object.js';
import { flattenPairs } from './pairs.js';
import { RegoSet } from './rego-set.js';
import { SHORT, sorted } from './sort.js';
import { isNumber, isPlainObject, type PlainObject, type RegoObject, typeName, type Value } from './value.js';

const TYPE_RANK = { null: 0, boolean: 1, number: 2, string: 3, array: 4, object: 5, set: 6 } as const;
const SURROGATE = /[\ud800-\udfff]/;

/** The order of UTF-8 bytes, which differs from `<` where a surrogate meets U+E000 to U+FFFF. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if ((at & 1023) === 1023) charge(64);
    const x = a.charCodeAt(at);
    const y = b.charCodeAt(at);
    if (x === y) continue;
    if (mayBeRawByte(x) || mayBeRawByte(y)) return Buffer.compare(stringToBytes(a), stringToBytes(b));
    if (x < 0xd800 || y < 0xd800) return x < y ? -1 : 1;
    return (x < 0xe000 ? x + 0x10000 : x) < (y < 0xe000 ? y + 0x10000 : y) ? -1 : 1;
  }
  return a.length < b.length ? -1 : 1;
}

/** Without surrogates, a string's units are its characters, and they order as its bytes do. */
export function hasSurrogates(text: string): boolean {
  return SURROGATE.test(text);
}

/** A copy in Rego's order. The engine's own order of strings is several times quicker, where it is the same. */
export function sortValues<Item extends Value>(items: readonly Item[]): Item[] {
  if (items.length <= SHORT) return sorted(items, compare);
  const isPlainText = items.every((item) => typeof item === 'string' && !hasSurrogates(item));
  return isPlainText ? items.toSorted() : items.toSorted(compare);
}

/** Rego's total order: negative, zero or positive. */
export function compare(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string') return compareStrings(a, b);
  if (a === b) return 0;
  if (isNumber(a) && isNumber(b)) return compareNumbers(a, b);
  const byType = TYPE_RANK[typeName(a)] - TYPE_RANK[typeName(b)];
  if (byType !== 0) return byType;
  if (typeof a === 'boolean') return a ? 1 : -1;
  if (Array.isArray(a)) return compareLists(a, b as Value[]);
  if (a instanceof RegoSet) return compareLists(a.sortedItems(), (b as RegoSet).sortedItems());
  return compareLists(
    flattenPairs(objectEntries(a as RegoObject)),
    flattenPairs(objectEntries(b as RegoObject)),
  );
}

function compareLists(a: readonly Value[], b: readonly Value[]): number {
  const shared = Math.min(a.length, b.length);
  charge(1 + shared);
  for (let at = 0; at < shared; at++) {
    const order = compare(a[at]!, b[at]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

export function equal(a: Value, b: Value): boolean {
  return a === b || ((typeof a === 'object' || typeof b === 'object') && equalComposites(a, b));
}

function equalComposites(a: Value, b: Value): boolean {
  charge(Array.isArray(a) ? 1 + a.length : 1);
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, at) => equal(item, b[at]!));
  }
  if (isPlainObject(a)) return isPlainObject(b) && equalObjects(a, b);
  if (a instanceof RegoSet) {
    return b instanceof RegoSet && a.size === b.size && a.unorderedItems().every((item) => b.has(item));
  }
  return compare(a, b) === 0;
}

function equalObjects(a: PlainObject, b: PlainObject): boolean {
  const keys = Object.keys(a);
  charge(keys.length);
  return (
    keys.every((key) => Object.hasOwn(b, key) && equal(a[key]!, b[key]!)) &&
    keys.length === Object.keys(b).length
  );
}
