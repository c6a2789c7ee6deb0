import { addFloats, bitLength, multiplyFloats, toBigFloat } from '../../value/big-float.js';
import { compare, sortValues } from '../../value/compare.js';
import { toBigInt } from '../../value/integer.js';
import { numberFromBigInt } from '../../value/number.js';
import { objectSize } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { isNumber, isObject, type RegoNumber, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { Builtin, BuiltinFamily } from './builtin.js';
import { boundedOperand, DIGITS_PER_BIT, floatResult, spendOnDigits } from './number-cost.js';
import { elementTypeError, itemsOperand, operandTypeError } from './operands.js';

const HIGH_SURROGATE = /[\ud800-\udbff]/;
const STEPS_PER_BIG_OPERATION = 30;
/** OPA multiplies fractions here as doubles would, but with no limit on the exponent. */
const PRODUCT_PRECISION = 53;

function countCodePoints(text: string): number {
  if (!HIGH_SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += text.codePointAt(at)! > 0xffff ? 2 : 1) count++;
  return count;
}

function count(context: BuiltinContext, value: Value): number {
  if (Array.isArray(value)) return value.length;
  if (value instanceof RegoSet) return value.size;
  if (typeof value === 'string') {
    context.spend(value.length >> 5);
    return countCodePoints(value);
  }
  if (!isObject(value)) throw operandTypeError(1, value, 'array', 'object', 'set', 'string');
  const size = objectSize(value);
  context.spend(size);
  return size;
}

function unorderedOperand(context: BuiltinContext, value: Value): readonly Value[] {
  const items = value instanceof RegoSet ? value.unorderedItems() : itemsOperand(value, 1);
  context.spend(items.length >> 2);
  return items;
}

/** The numbers in order, and also as integers if all are whole. */
function numbersOperand(
  context: BuiltinContext,
  collection: Value,
): { numbers: RegoNumber[]; integers?: bigint[] } {
  const numbers = itemsOperand(collection, 1).map((item) => {
    if (!isNumber(item)) throw elementTypeError(1, collection, item, 'number');
    context.spend(STEPS_PER_BIG_OPERATION);
    return boundedOperand(context, item, 1);
  });
  const integers = numbers.map(toBigInt);
  return integers.every((integer) => integer !== undefined) ? { numbers, integers } : { numbers };
}

function sumExactly(context: BuiltinContext, collection: Value): Value {
  const { numbers, integers } = numbersOperand(context, collection);
  if (integers) return numberFromBigInt(integers.reduce((total, integer) => total + integer, 0n));
  return floatResult(context, numbers.map(toBigFloat).reduce(addFloats));
}

function sum(context: BuiltinContext, collection: Value): Value {
  const items = unorderedOperand(context, collection);
  let total = 0;
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (!Number.isSafeInteger(item) || !Number.isSafeInteger((total += item as number)))
      return sumExactly(context, collection);
  }
  return total;
}

function product(context: BuiltinContext, collection: Value): Value {
  const { numbers, integers } = numbersOperand(context, collection);
  if (!integers) {
    const times = numbers
      .map(toBigFloat)
      .reduce((total, factor) => multiplyFloats(total, factor, PRODUCT_PRECISION), toBigFloat(1));
    return floatResult(context, times);
  }
  let total = 1n;
  for (const factor of integers) {
    total *= factor;
    spendOnDigits(context, bitLength(total < 0n ? -total : total) * DIGITS_PER_BIT);
  }
  return numberFromBigInt(total);
}

/** Of equal items, such as 1 and 1.0, the last. */
function extreme(direction: 1 | -1): Builtin {
  return (context, collection) => {
    const items = unorderedOperand(context, collection);
    let best = items[0];
    for (let at = 1; at < items.length; at++)
      if (compare(items[at]!, best!) * direction >= 0) best = items[at];
    return best;
  };
}

function sort(context: BuiltinContext, collection: Value): Value {
  const items = unorderedOperand(context, collection);
  context.spend(items.length * (32 - Math.clz32(items.length)));
  return collection instanceof RegoSet ? collection.sortedItems().slice() : sortValues(items);
}

function flagsOperand(context: BuiltinContext, value: Value): readonly Value[] {
  if (Array.isArray(value) || value instanceof RegoSet) return unorderedOperand(context, value);
  throw operandTypeError(1, value, 'array', 'set');
}

export const aggregates: BuiltinFamily = {
  count,
  sum,
  product,
  max: extreme(1),
  min: extreme(-1),
  sort,
  all: (context, flags) => flagsOperand(context, flags).every((flag) => flag === true),
  any: (context, flags) => flagsOperand(context, flags).includes(true),
};
