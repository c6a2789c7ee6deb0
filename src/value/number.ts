import type { RegoNumber } from './value.js';

/** The number `sign × 0.digits × 10^point`. `digits` has no zero at either end, and is empty for zero. */
export interface DecimalParts {
  readonly sign: -1 | 0 | 1;
  readonly digits: string;
  readonly point: number;
}

/**
 * A number whose text a JavaScript number would not give back: `7.0`, `1e3`, an integer past 2^53, a long
 * decimal. Every other number is a JavaScript number, and stands for the decimal that it prints as.
 */
export class ExactNumber {
  readonly #text: string;
  #parts: DecimalParts | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }

  decimalParts(): DecimalParts {
    return (this.#parts ??= splitDecimal(this.#text));
  }
}

function splitDecimal(text: string): DecimalParts {
  const [mantissa = '', exponent = '0'] = text.split(/e/i);
  const [whole = '', fraction = ''] = mantissa.replace(/^[-+]/, '').split('.');
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { sign: 0, digits: '', point: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return {
    sign: text.startsWith('-') ? -1 : 1,
    digits: all.slice(start, end),
    point: whole.length - start + Number(exponent),
  };
}

export function decimalParts(number: RegoNumber): DecimalParts {
  return typeof number === 'number' ? splitDecimal(String(number)) : number.decimalParts();
}

/** `text` must be a JSON number. `String()` of the result is `text` again. */
export function numberFromText(text: string): RegoNumber {
  const number = Number(text);
  const isPlain = Number.isInteger(number) ? Number.isSafeInteger(number) : !text.includes('e');
  return isPlain && String(number) === text ? number : new ExactNumber(text);
}

export function numberFromBigInt(integer: bigint): RegoNumber {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : new ExactNumber(integer.toString());
}

/** The nearest double. */
export function toDouble(number: RegoNumber): number {
  return typeof number === 'number' ? number : Number(number.toString());
}

/** The JavaScript number that is exactly equal, if there is one: 7 for `7.0`. */
export function toEqualDouble(number: ExactNumber): number | undefined {
  const double = toDouble(number) + 0;
  return Number.isFinite(double) && compareNumbers(double, number) === 0 ? double : undefined;
}

export function compareNumbers(left: RegoNumber, right: RegoNumber): number {
  if (typeof left === 'number' && typeof right === 'number') return left < right ? -1 : left > right ? 1 : 0;
  const a = decimalParts(left);
  const b = decimalParts(right);
  if (a.sign !== b.sign) return a.sign < b.sign ? -1 : 1;
  if (a.point !== b.point) return a.point < b.point ? -a.sign : a.sign;
  if (a.digits === b.digits) return 0;
  return a.digits < b.digits ? -a.sign : a.sign;
}
