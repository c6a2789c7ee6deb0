import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { BuiltinFamily } from './builtin.js';
import { arrayOperand, integerOperand } from './operands.js';

export const BYTES_PER_ITEM = 8;

function concat(context: BuiltinContext, left: Value, right: Value): Value {
  const first = arrayOperand(left, 1);
  const second = arrayOperand(right, 2);
  context.reserve((first.length + second.length) * BYTES_PER_ITEM);
  return first.concat(second);
}

function flatten(context: BuiltinContext, value: Value): Value {
  const items = arrayOperand(value, 1);
  let length = 0;
  for (const item of items) length += Array.isArray(item) ? item.length : 1;
  context.reserve(length * BYTES_PER_ITEM);
  const flat: Value[] = [];
  for (const item of items) {
    if (Array.isArray(item)) for (const inner of item) flat.push(inner);
    else flat.push(item);
  }
  return flat;
}

function reverse(context: BuiltinContext, value: Value): Value {
  const items = arrayOperand(value, 1);
  context.spend(items.length >> 2);
  return items.toReversed();
}

function slice(context: BuiltinContext, value: Value, start: Value, stop: Value): Value {
  const part = arrayOperand(value, 1).slice(
    Math.max(0, integerOperand(start, 2)),
    Math.max(0, integerOperand(stop, 3)),
  );
  context.spend(part.length >> 2);
  return part;
}

export const arrays: BuiltinFamily = {
  'array.concat': concat,
  'array.flatten': flatten,
  'array.reverse': reverse,
  'array.slice': slice,
};
