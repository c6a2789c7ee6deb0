import { charge } from './meter.js';
import { decimalParts } from './number.js';
import type { RegoNumber } from './value.js';

/** The most zeros that an exponent is expanded to, so that a short text never asks for much work. */
const MAX_EXPANDED_ZEROS = 1_100_000;

const PLAIN_INTEGER = /^(-?\d{1,19})(?:\.(0+))?$/;
const MAX_DIGITS_WITH_FRACTION = 18;

/** The number if it is whole, however it is written: 100n for `1e2` and for `100.0`. */
export function toBigInt(number: RegoNumber): bigint | undefined {
  if (typeof number === 'number') return Number.isInteger(number) ? BigInt(number) : undefined;
  const { sign, digits, point } = decimalParts(number);
  const zeros = point - digits.length;
  if (zeros < 0 || zeros > MAX_EXPANDED_ZEROS) return undefined;
  charge(point);
  return BigInt(sign) * BigInt(digits) * 10n ** BigInt(zeros);
}

/** The number if OPA takes it as a 64-bit integer: `100` and `100.0`, but not `1e2`. */
export function toInt64(number: RegoNumber): bigint | undefined {
  const [, whole, zeros] = PLAIN_INTEGER.exec(String(number)) ?? [];
  if (whole === undefined) return undefined;
  if (zeros && whole.replace('-', '').length + zeros.length > MAX_DIGITS_WITH_FRACTION) return undefined;
  const integer = BigInt(whole);
  return BigInt.asIntN(64, integer) === integer ? integer : undefined;
}
