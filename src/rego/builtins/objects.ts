import { equal } from '../../value/compare.js';
import { lookupPath } from '../../value/lookup.js';
import { ObjectBuilder, objectGet, unorderedKeys } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { isObject, type RegoObject, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { arrayOperand, elementTypeError, objectOperand, operandTypeError } from './operands.js';

/** The keys, paid for. */
export function keysOf(context: BuiltinContext, object: RegoObject): readonly Value[] {
  const keys = unorderedKeys(object);
  context.spend(keys.length + 1);
  return keys;
}

function get(_: BuiltinContext, value: Value, key: Value, fallback: Value): Value {
  const object = objectOperand(value, 1);
  const found = Array.isArray(key) ? lookupPath(object, key) : objectGet(object, key);
  return found === undefined ? fallback : found;
}

function keysOperand(context: BuiltinContext, value: Value): RegoSet {
  if (value instanceof RegoSet) return value;
  if (isObject(value)) return RegoSet.from(keysOf(context, value));
  if (!Array.isArray(value)) throw operandTypeError(2, value, 'object', 'set', 'array');
  context.spend(value.length);
  return RegoSet.from(value);
}

function filter(context: BuiltinContext, value: Value, keys: Value): Value {
  const object = objectOperand(value, 1);
  const wanted = keysOperand(context, keys);
  context.spend(wanted.size);
  const kept = new ObjectBuilder();
  for (const key of wanted.unorderedItems()) {
    const item = objectGet(object, key);
    if (item !== undefined) kept.set(key, item);
  }
  return kept.build();
}

function remove(context: BuiltinContext, value: Value, keys: Value): Value {
  const object = objectOperand(value, 1);
  const unwanted = keysOperand(context, keys);
  const kept = new ObjectBuilder();
  for (const key of keysOf(context, object)) if (!unwanted.has(key)) kept.set(key, objectGet(object, key)!);
  return kept.build();
}

/** A later value replaces an earlier one, except that objects which follow each other are merged. */
function merge(context: BuiltinContext, objects: readonly RegoObject[]): RegoObject {
  const merged = new ObjectBuilder();
  // By key, the objects to be merged there. Merging them all at once keeps the work linear.
  let nested: ObjectBuilder | undefined;
  for (const object of objects) {
    for (const key of keysOf(context, object)) {
      const item = objectGet(object, key)!;
      const earlier = merged.get(key);
      merged.set(key, item);
      if (earlier === undefined) continue;
      const run = nested?.get(key) as RegoObject[] | undefined;
      if (!isObject(item) || !isObject(earlier)) run?.splice(0);
      else if (run?.length) run.push(item);
      else (nested ??= new ObjectBuilder()).set(key, [earlier, item]);
    }
  }
  for (const key of nested ? unorderedKeys(nested.build()) : []) {
    const run = nested!.get(key) as RegoObject[];
    if (run.length > 0) merged.set(key, merge(context, run));
  }
  return merged.build();
}

function mergeAll(context: BuiltinContext, value: Value): Value {
  const items = arrayOperand(value, 1);
  const stray = items.find((item) => !isObject(item));
  if (stray !== undefined) throw elementTypeError(1, value, stray, 'object');
  return merge(context, items as RegoObject[]);
}

function containsRun(context: BuiltinContext, whole: Value[], part: Value[]): boolean {
  for (let start = 0; start + part.length <= whole.length; start++) {
    let matched = 0;
    while (matched < part.length && equal(whole[start + matched]!, part[matched]!)) matched++;
    context.spend(matched + 1);
    if (matched === part.length) return true;
  }
  return false;
}

/** `undefined` unless both are collections of one type. */
function contains(context: BuiltinContext, whole: Value, part: Value): boolean | undefined {
  if (Array.isArray(whole) && Array.isArray(part)) return containsRun(context, whole, part);
  if (whole instanceof RegoSet && part instanceof RegoSet) {
    context.spend(part.size);
    return part.unorderedItems().every((item) => whole.has(item));
  }
  if (!isObject(whole) || !isObject(part)) return undefined;
  return keysOf(context, part).every((key) => {
    const outer = objectGet(whole, key);
    const inner = objectGet(part, key)!;
    return outer !== undefined && (contains(context, outer, inner) ?? equal(outer, inner));
  });
}

function subset(context: BuiltinContext, whole: Value, part: Value): boolean {
  if (Array.isArray(whole) && part instanceof RegoSet) {
    // OPA counts the array's items that are in the set, repeats included.
    context.spend(whole.length);
    let unmatched = part.size;
    return whole.some((item) => (part.has(item) ? --unmatched : unmatched) === 0);
  }
  const result = contains(context, whole, part);
  if (result !== undefined) return result;
  throw new BuiltinError(
    'both arguments object.subset must be of the same type or array and set',
    'eval_type_error',
  );
}

export const objects: BuiltinFamily = {
  'object.get': get,
  'object.keys': (context, value) => RegoSet.from(keysOf(context, objectOperand(value, 1))),
  'object.filter': filter,
  'object.remove': remove,
  'object.subset': subset,
  'object.union': (context, a, b) => merge(context, [objectOperand(a, 1), objectOperand(b, 2)]),
  'object.union_n': mergeAll,
};
