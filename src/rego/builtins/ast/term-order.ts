import { compare } from '../../../value/compare.js';
import { isPlainObject, type PlainObject, type Value } from '../../../value/value.js';

const TYPE_ORDER = [
  'null',
  'boolean',
  'number',
  'string',
  'templatestring',
  'var',
  'ref',
  'array',
  'object',
  'set',
  'arraycomprehension',
  'objectcomprehension',
  'setcomprehension',
  'call',
];

/** A value that sorts as the term does: by type, then by content, with a comprehension's body last. */
function sortKey(json: Value): Value {
  if (Array.isArray(json)) return json.map(sortKey);
  if (!isPlainObject(json)) return json;
  const rank = TYPE_ORDER.indexOf(json.type as string);
  if (rank >= 0) return [rank, sortKey(json.value!)];
  const { body = null, ...rest } = json;
  return [...Object.values(rest), body].map(sortKey);
}

/** In the order in which OPA lists the members of a set and the keys of an object. Of equals, the last stays. */
export function sortedByTerm<Item>(items: readonly Item[], termOf: (item: Item) => PlainObject): Item[] {
  if (items.length < 2) return [...items];
  return items
    .map((item) => ({ item, key: sortKey(termOf(item)) }))
    .toSorted((a, b) => compare(a.key, b.key))
    .filter(({ key }, at, all) => at === all.length - 1 || compare(key, all[at + 1]!.key) !== 0)
    .map(({ item }) => item);
}
