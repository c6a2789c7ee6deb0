import { numberFromBigInt } from '../../value/number.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { Builtin, BuiltinFamily } from './builtin.js';
import { boundedIntegerOperand, DIGITS_PER_BIT, spendOnDigits } from './number-cost.js';
import { operandError } from './operands.js';

function isInt32(value: Value): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

function bitwise(
  onSmall: (a: number, b: number) => number,
  onBig: (a: bigint, b: bigint) => bigint,
): Builtin {
  return (context, a, b) =>
    isInt32(a) && isInt32(b)
      ? onSmall(a, b)
      : numberFromBigInt(onBig(boundedIntegerOperand(context, a, 1), boundedIntegerOperand(context, b, 2)));
}

/** OPA reads only its low 64 bits. */
function shiftOperand(context: BuiltinContext, value: Value): bigint {
  const shift = boundedIntegerOperand(context, value, 2);
  if (shift < 0n) throw operandError(2, 'must be an unsigned integer number but got a negative integer');
  return BigInt.asUintN(64, shift);
}

function shiftLeft(context: BuiltinContext, value: Value, by: Value): Value {
  const integer = boundedIntegerOperand(context, value, 1);
  const shift = shiftOperand(context, by);
  if (integer === 0n) return 0;
  spendOnDigits(context, Number(shift) * DIGITS_PER_BIT);
  return numberFromBigInt(integer << shift);
}

export const bits: BuiltinFamily = {
  'bits.and': bitwise(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  'bits.or': bitwise(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  'bits.xor': bitwise(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  'bits.negate': (context, value) => numberFromBigInt(~boundedIntegerOperand(context, value, 1)),
  'bits.lsh': shiftLeft,
  'bits.rsh': (context, value, by) =>
    numberFromBigInt(boundedIntegerOperand(context, value, 1) >> shiftOperand(context, by)),
};
