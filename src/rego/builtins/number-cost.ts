import { type BigFloat, numberFromBigFloat, toBigFloat } from '../../value/big-float.js';
import type { RegoNumber, Value } from '../../value/value.js';
import { ExactNumber } from '../../value/number.js';
import { EvalError } from '../errors.js';
import type { BuiltinContext } from '../runtime/context.js';
import { bigIntegerOperand, numberOperand } from './operands.js';

export const DIGITS_PER_BIT = Math.log10(2);

/** One operation on a larger number could not be stopped for seconds. */
const MAX_DIGITS = 1_100_000;
const STEPS_PER_DIGIT = 4;

/** Call before working on a number that has this many digits when written out: `1e999999` is short, but costly. */
export function spendOnDigits(context: BuiltinContext, digits: number): void {
  // Not a built-in error, which `not` would turn into success.
  if (digits > MAX_DIGITS)
    throw new EvalError('eval_memory_error', `a number would have more than ${MAX_DIGITS} digits`);
  context.spend(Math.ceil(digits * STEPS_PER_DIGIT));
}

function spendOnNumber(context: BuiltinContext, value: Value): void {
  if (!(value instanceof ExactNumber)) return;
  const { digits, point } = value.decimalParts();
  spendOnDigits(context, Math.max(digits.length, Math.abs(point)));
}

/** A number that is paid for, and so may be written out in full. */
export function boundedOperand(context: BuiltinContext, value: Value, position: number): RegoNumber {
  spendOnNumber(context, value);
  return numberOperand(value, position);
}

export function boundedIntegerOperand(context: BuiltinContext, value: Value, position: number): bigint {
  spendOnNumber(context, value);
  return bigIntegerOperand(value, position);
}

export function floatOperand(context: BuiltinContext, value: Value, position: number): BigFloat {
  return toBigFloat(boundedOperand(context, value, position));
}

export function floatResult(context: BuiltinContext, float: BigFloat): RegoNumber {
  spendOnDigits(context, Math.abs(float.exponent) * DIGITS_PER_BIT);
  return numberFromBigFloat(float);
}
