import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { BuiltinFamily } from './builtin.js';
import { setOperand } from './operands.js';

function filterByMembership(
  context: BuiltinContext,
  set: RegoSet,
  other: RegoSet,
  isMember: boolean,
): RegoSet {
  context.spend(set.size);
  const kept = new RegoSet();
  for (const item of set.unorderedItems()) if (other.has(item) === isMember) kept.add(item);
  return kept;
}

export function difference(context: BuiltinContext, left: Value, right: Value): RegoSet {
  return filterByMembership(context, setOperand(left, 1), setOperand(right, 2), false);
}

function intersect(context: BuiltinContext, a: RegoSet, b: RegoSet): RegoSet {
  return a.size <= b.size ? filterByMembership(context, a, b, true) : filterByMembership(context, b, a, true);
}

function unite(context: BuiltinContext, sets: readonly RegoSet[]): RegoSet {
  const all = new RegoSet();
  for (const set of sets) {
    context.spend(set.size);
    for (const item of set.unorderedItems()) all.add(item);
  }
  return all;
}

function setsOperand(value: Value): RegoSet[] {
  return setOperand(value, 1)
    .sortedItems()
    .map((item) => setOperand(item, 1));
}

function intersection(context: BuiltinContext, value: Value): RegoSet {
  const sets = setsOperand(value);
  return sets.length === 0 ? new RegoSet() : sets.reduce((shared, set) => intersect(context, shared, set));
}

export const sets: BuiltinFamily = {
  and: (context, a, b) => intersect(context, setOperand(a, 1), setOperand(b, 2)),
  or: (context, a, b) => unite(context, [setOperand(a, 1), setOperand(b, 2)]),
  set_diff: difference,
  intersection,
  union: (context, value) => unite(context, setsOperand(value)),
};
