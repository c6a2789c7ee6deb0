import { charge } from './meter.js';
import { decimalParts, numberFromText } from './number.js';
import type { RegoNumber } from './value.js';

/**
 * `±mantissa × 2^exponent`. OPA computes with fractions in binary, at 64 bits, and prints the shortest decimal
 * that reads back the same. Doing likewise is the only way to its answers: 0.1 + 0.2 is 0.3, but 0.3 - 0.1 is
 * 0.20000000000000000002. A mantissa is zero or has exactly `precision` bits.
 */
export interface BigFloat {
  readonly negative: boolean;
  readonly mantissa: bigint;
  readonly exponent: number;
}

const PRECISION = 64;

export function bitLength(magnitude: bigint): number {
  const hex = magnitude.toString(16);
  return hex.length * 4 - (Math.clz32(parseInt(hex[0]!, 16)) - 28);
}

/** To nearest, ties to even. */
function rounded(
  negative: boolean,
  exact: bigint,
  exponent: number,
  precision: number = PRECISION,
): BigFloat {
  if (exact === 0n) return { negative, mantissa: 0n, exponent: 0 };
  const excess = bitLength(exact) - precision;
  const shift = BigInt(excess);
  const mantissa = exact >> shift;
  if (excess > 0) {
    const dropped = exact - (mantissa << shift);
    const half = 1n << (shift - 1n);
    const roundsUp = dropped > half || (dropped === half && (mantissa & 1n) === 1n);
    if (roundsUp) return rounded(negative, mantissa + 1n, exponent + excess, precision);
  }
  return { negative, mantissa, exponent: exponent + excess };
}

function quotient(negative: boolean, dividend: bigint, divisor: bigint, exponent: number): BigFloat {
  const shift = Math.max(0, PRECISION + 2 + bitLength(divisor) - bitLength(dividend));
  const scaled = dividend << BigInt(shift);
  const whole = scaled / divisor;
  // One more bit tells a tie from just past it.
  const remainderBit = whole * divisor === scaled ? 0n : 1n;
  return rounded(negative, (whole << 1n) | remainderBit, exponent - shift - 1);
}

/** The work grows with the number's exponent, so bound that first. */
export function toBigFloat(number: RegoNumber): BigFloat {
  if (Number.isSafeInteger(number))
    return rounded((number as number) < 0, BigInt(Math.abs(number as number)), 0);
  const { digits, point } = decimalParts(number);
  const negative = String(number).startsWith('-');
  const scale = point - digits.length;
  charge(digits.length + Math.abs(scale));
  const fives = 5n ** BigInt(Math.abs(scale));
  return scale < 0
    ? quotient(negative, BigInt(digits), fives, scale)
    : rounded(negative, BigInt(digits) * fives, scale);
}

export function addFloats(a: BigFloat, b: BigFloat): BigFloat {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (x: BigFloat): bigint =>
    (x.negative ? -x.mantissa : x.mantissa) << BigInt(x.exponent - exponent);
  const sum = aligned(a) + aligned(b);
  return rounded(sum < 0n, sum < 0n ? -sum : sum, exponent);
}

export function subtractFloats(a: BigFloat, b: BigFloat): BigFloat {
  return addFloats(a, { ...b, negative: !b.negative });
}

export function multiplyFloats(a: BigFloat, b: BigFloat, precision: number = PRECISION): BigFloat {
  return rounded(a.negative !== b.negative, a.mantissa * b.mantissa, a.exponent + b.exponent, precision);
}

/** `b` must not be zero. */
export function divideFloats(a: BigFloat, b: BigFloat): BigFloat {
  return quotient(a.negative !== b.negative, a.mantissa, b.mantissa, a.exponent - b.exponent);
}

export function isWhole({ mantissa, exponent }: BigFloat): boolean {
  return exponent >= 0 || BigInt.asUintN(-exponent, mantissa) === 0n;
}

/** Towards zero. */
export function truncate({ negative, mantissa, exponent }: BigFloat): bigint {
  const magnitude = mantissa << BigInt(exponent);
  return negative ? -magnitude : magnitude;
}

/** The fewest digits within half a unit of the mantissa's last place, as `digits × 10^scale`. */
function shortestDecimal({ mantissa, exponent }: BigFloat): { digits: string; scale: number } {
  const halfUnit = exponent < 1 ? 5n ** BigInt(1 - exponent) : 1n << BigInt(exponent - 1);
  const exact = 2n * mantissa * halfUnit;
  const reach = (mantissa & 1n) === 0n ? halfUnit : halfUnit - 1n;
  let dropped = exact.toString().length - 1;
  let mayRoundUp = true;
  for (let step = 10n ** BigInt(dropped); ; step /= 10n, dropped--) {
    const below = exact % step;
    const above = step - below;
    // Once a candidate has fallen right on an excluded upper bound, OPA only rounds down.
    if (above === halfUnit && above > reach) mayRoundUp = false;
    if (below > reach && (above > reach || !mayRoundUp)) continue;
    const floor = exact / step;
    const roundsUp = mayRoundUp && (above < below || (above === below && (floor & 1n) === 1n));
    const digits = (roundsUp ? floor + 1n : floor).toString();
    const trimmed = digits.replace(/0+$/, '');
    return { digits: trimmed, scale: dropped + digits.length - trimmed.length + Math.min(0, exponent - 1) };
  }
}

function magnitudeText(float: BigFloat): string {
  if (float.mantissa === 0n) return '0';
  const { digits, scale } = shortestDecimal(float);
  if (scale >= 0) return digits + '0'.repeat(scale);
  const power = digits.length + scale - 1;
  if (power < -4 || power >= 6) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
    return `${digits[0]}${fraction}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
  }
  return power < 0
    ? `0.${'0'.repeat(-power - 1)}${digits}`
    : `${digits.slice(0, scale)}.${digits.slice(scale)}`;
}

/** With the text that OPA gives a result: whole numbers in full, others with an exponent if small or large. */
export function numberFromBigFloat(float: BigFloat): RegoNumber {
  return numberFromText((float.negative ? '-' : '') + magnitudeText(float));
}
