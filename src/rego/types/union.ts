import { compare } from '../../value/compare.js';
import { ANY, isAny, type ObjectType, type Property, type Type, UNKNOWN } from './type.js';

const RANK = {
  unknown: 0,
  null: 1,
  boolean: 2,
  number: 3,
  string: 4,
  array: 5,
  object: 6,
  set: 7,
  any: 8,
} as const;

/** A union of more is as good as `any`, and comparing it would take quadratic time. */
const MOST_MEMBERS = 100;

function compareLists<Item>(
  a: readonly Item[],
  b: readonly Item[],
  compareItems: (a: Item, b: Item) => number,
): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareItems(a[at]!, b[at]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function compareProperties(a: Property, b: Property): number {
  return compare(a.key, b.key) || compareTypes(a.type, b.type);
}

function restOf({ rest }: ObjectType): Type[] {
  return rest ? [rest.key, rest.value] : [];
}

/** A total order, in which the members of a union are kept. */
export function compareTypes(a: Type, b: Type): number {
  if (a === b) return 0;
  if (a.kind === 'any' && b.kind === 'any') return compareLists(a.members, b.members, compareTypes);
  if (a.kind === 'set' && b.kind === 'set') return compareTypes(a.item, b.item);
  if (a.kind === 'array' && b.kind === 'array') {
    return compareTypes(a.rest ?? UNKNOWN, b.rest ?? UNKNOWN) || compareLists(a.items, b.items, compareTypes);
  }
  if (a.kind === 'object' && b.kind === 'object') {
    return (
      compareLists(restOf(a), restOf(b), compareTypes) ||
      compareLists(a.properties, b.properties, compareProperties)
    );
  }
  return RANK[a.kind] - RANK[b.kind];
}

/** The types that a type may be: its members, or itself. */
export function alternatives(type: Type): readonly Type[] {
  return type.kind === 'any' && type.members.length > 0 ? type.members : [type];
}

/** Unknown types add nothing, so the union of none is unknown. */
export function union(types: readonly Type[]): Type {
  if (types.length === 1) return types[0]!;
  if (types.some(isAny)) return ANY;
  const members = types
    .flatMap(alternatives)
    .filter((type) => type !== UNKNOWN)
    .toSorted(compareTypes)
    .filter((type, at, sorted) => at === 0 || compareTypes(type, sorted[at - 1]!) !== 0);
  if (members.length > MOST_MEMBERS) return ANY;
  return members.length > 1 ? { kind: 'any', members } : (members[0] ?? UNKNOWN);
}
