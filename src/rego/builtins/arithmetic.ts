import {
  addFloats,
  type BigFloat,
  divideFloats,
  isWhole,
  multiplyFloats,
  subtractFloats,
  toBigFloat,
  truncate,
} from '../../value/big-float.js';
import { toBigInt } from '../../value/integer.js';
import { numberFromBigInt } from '../../value/number.js';
import { RegoSet } from '../../value/rego-set.js';
import { isNumber, type RegoNumber, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { boundedOperand, floatOperand, floatResult } from './number-cost.js';
import { operandTypeError } from './operands.js';
import { difference } from './sets.js';

const isSafeInteger = Number.isSafeInteger as (value: unknown) => value is number;

type Operator = (context: BuiltinContext, left: Value, right: Value) => RegoNumber;

/** Exact on whole numbers, and rounded as in OPA on all others. */
function operator(
  onIntegers: (a: bigint, b: bigint) => bigint,
  onFloats: (a: BigFloat, b: BigFloat) => BigFloat,
): Operator {
  return (context, left, right) => {
    const a = boundedOperand(context, left, 1);
    const b = boundedOperand(context, right, 2);
    const wholeA = toBigInt(a);
    const wholeB = toBigInt(b);
    if (wholeA !== undefined && wholeB !== undefined) return numberFromBigInt(onIntegers(wholeA, wholeB));
    return floatResult(context, onFloats(toBigFloat(a), toBigFloat(b)));
  };
}

const add = operator((a, b) => a + b, addFloats);
const subtract = operator((a, b) => a - b, subtractFloats);
const multiply = operator((a, b) => a * b, multiplyFloats);

function plus(context: BuiltinContext, a: Value, b: Value): Value {
  return isSafeInteger(a) && isSafeInteger(b) && isSafeInteger(a + b) ? a + b : add(context, a, b);
}

function minus(context: BuiltinContext, a: Value, b: Value): Value {
  if (isSafeInteger(a) && isSafeInteger(b) && isSafeInteger(a - b)) return a - b;
  if (a instanceof RegoSet) {
    if (b instanceof RegoSet || isNumber(b)) return difference(context, a, b);
    throw operandTypeError(2, b, 'number');
  }
  if (!isNumber(a)) throw operandTypeError(1, a, 'number', 'set');
  return subtract(context, a, b);
}

function mul(context: BuiltinContext, a: Value, b: Value): Value {
  // Adding 0 turns JavaScript's -0 into 0.
  return isSafeInteger(a) && isSafeInteger(b) && isSafeInteger(a * b) ? a * b + 0 : multiply(context, a, b);
}

function div(context: BuiltinContext, a: Value, b: Value): Value {
  if (isSafeInteger(a) && isSafeInteger(b) && a !== 0 && a % b === 0) return a / b;
  const dividend = floatOperand(context, a, 1);
  const divisor = floatOperand(context, b, 2);
  if (divisor.mantissa === 0n) throw new BuiltinError('divide by zero');
  return floatResult(context, divideFloats(dividend, divisor));
}

function rem(context: BuiltinContext, a: Value, b: Value): Value {
  if (isSafeInteger(a) && isSafeInteger(b) && b !== 0) return (a % b) + 0;
  const dividend = toBigInt(boundedOperand(context, a, 1));
  const divisor = toBigInt(boundedOperand(context, b, 2));
  if (dividend === undefined || divisor === undefined)
    throw new BuiltinError('modulo on floating-point number');
  if (divisor === 0n) throw new BuiltinError('modulo by zero');
  return numberFromBigInt(dividend % divisor);
}

function abs(context: BuiltinContext, value: Value): Value {
  if (isSafeInteger(value)) return Math.abs(value);
  return floatResult(context, { ...floatOperand(context, value, 1), negative: false });
}

/** `adjust` gets the number and its whole part. */
function rounding(
  adjust: (float: BigFloat, whole: bigint) => bigint,
): (context: BuiltinContext, value: Value) => Value {
  return (context, value) => {
    if (isSafeInteger(value)) return value;
    const float = floatOperand(context, value, 1);
    return numberFromBigInt(adjust(float, truncate(float)));
  };
}

export const arithmetic: BuiltinFamily = {
  plus,
  minus,
  mul,
  div,
  rem,
  abs,
  round: rounding((float) => truncate(addFloats(float, toBigFloat(float.negative ? -0.5 : 0.5)))),
  // OPA goes by the sign of the whole part, so between -1 and 0 its `ceil` is 1 and its `floor` is 0.
  ceil: rounding((float, whole) => (whole < 0n || isWhole(float) ? whole : whole + 1n)),
  floor: rounding((float, whole) => (whole < 0n && !isWhole(float) ? whole - 1n : whole)),
};
