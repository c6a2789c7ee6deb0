import { type DecimalParts, decimalParts, ExactNumber } from '../../../value/number.js';
import type { Directive } from './go-value.js';
import { padNumber, signOf } from './pad.js';

type Digits = Pick<DecimalParts, 'digits' | 'point'>;

const DEFAULT_PRECISION = 6;
const HEX_DIGITS = 13;

/** `size` is `mantissa × 2^exponent`. */
function binaryParts(size: number): { mantissa: bigint; exponent: number } {
  const bits = new BigUint64Array(Float64Array.of(size).buffer)[0]!;
  const biased = Number(bits >> 52n);
  const fraction = BigInt.asUintN(52, bits);
  return { mantissa: biased === 0 ? fraction : fraction | (1n << 52n), exponent: Math.max(biased, 1) - 1075 };
}

function exactDigits(size: number): Digits {
  if (size === 0) return decimalParts(0);
  const { mantissa, exponent } = binaryParts(size);
  const text =
    exponent >= 0 ? `${mantissa << BigInt(exponent)}` : `${mantissa * 5n ** BigInt(-exponent)}e${exponent}`;
  return new ExactNumber(text).decimalParts();
}

/** Keeps `count` digits. A tie goes to the even neighbour, where `toFixed` would round up. */
function round({ digits, point }: Digits, count: number): Digits {
  if (count >= digits.length) return { digits, point };
  if (count < 0) return decimalParts(0);
  const kept = BigInt(digits.slice(0, count));
  const rest = digits.slice(count);
  const roundsUp = rest === '5' ? kept % 2n === 1n : rest > '5';
  return new ExactNumber(`${roundsUp ? kept + 1n : kept}e${point - count}`).decimalParts();
}

function exponentText(exponent: number): string {
  return (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(2, '0');
}

function withFraction(whole: string, fraction: string, places: number): string {
  return places > 0 ? `${whole}.${fraction.padEnd(places, '0')}` : whole;
}

function scientific({ digits, point }: Digits, places: number): string {
  return `${withFraction(digits[0] ?? '0', digits.slice(1), places)}e${exponentText(digits ? point - 1 : 0)}`;
}

function fixed({ digits, point }: Digits, places: number): string {
  if (point <= 0) return withFraction('0', '0'.repeat(-point) + digits, places);
  return withFraction(digits.slice(0, point).padEnd(point, '0'), digits.slice(point), places);
}

function general(size: number, precision: number | undefined): string {
  const count = precision === undefined ? DEFAULT_PRECISION : Math.max(precision, 1);
  const number = precision === undefined ? decimalParts(size) : round(exactDigits(size), count);
  const { digits, point } = number;
  const needsExponent = point < -3 || point > count;
  return needsExponent ? scientific(number, digits.length - 1) : fixed(number, digits.length - point);
}

function hexadecimal(size: number, precision: number | undefined): string {
  const { mantissa, exponent } = binaryParts(size);
  const length = mantissa.toString(2).length;
  const places = Math.min(precision ?? HEX_DIGITS, HEX_DIGITS);
  const unit = 1n << BigInt(4 * (HEX_DIGITS - places));
  const normal = mantissa << BigInt(53 - length);
  const [kept, twiceRest] = [normal / unit, (normal % unit) * 2n];
  const digits = (twiceRest > unit || (twiceRest === unit && kept % 2n === 1n) ? kept + 1n : kept).toString(
    16,
  );
  const power = size === 0 ? 0 : exponent + length - (digits.startsWith('2') ? 0 : 1);
  const fraction = digits.slice(1).replace(/0+$/, '');
  return `0x${withFraction(size === 0 ? '0' : '1', fraction, precision ?? fraction.length)}p${exponentText(power)}`;
}

function formatSize(size: number, { verb, precision }: Directive): string | undefined {
  const places = precision ?? DEFAULT_PRECISION;
  switch (verb) {
    case 'v':
    case 'g':
    case 'G':
      return general(size, precision);
    case 'e':
    case 'E':
      return scientific(round(exactDigits(size), places + 1), places);
    case 'f':
    case 'F': {
      // `toFixed` is right unless the number lies exactly halfway, which needs it to be a multiple of this.
      if (places <= 20 && size < 1e21 && size % 2 ** -(places + 1) !== 0) return size.toFixed(places);
      const exact = exactDigits(size);
      return fixed(round(exact, exact.point + places), places);
    }
    case 'x':
    case 'X':
      return hexadecimal(size, precision);
    case 'b': {
      const { mantissa, exponent } = binaryParts(size);
      return `${mantissa}p${exponent < 0 ? '' : '+'}${exponent}`;
    }
    default:
      return undefined;
  }
}

/** The `#` flag: always a decimal point, and trailing zeros up to the precision. */
function withPoint(text: string, { verb, precision }: Directive): string {
  const end = text.search(text.startsWith('0x') ? /p/ : /e|$/);
  const mantissa = text.slice(0, end);
  const written = mantissa === '0' ? 1 : mantissa.replace('.', '').replace(/^0+/, '').length;
  const wanted = 'vgGx'.includes(verb) ? (precision ?? DEFAULT_PRECISION) : 0;
  const zeros = '0'.repeat(Math.max(0, wanted - written));
  return mantissa + (mantissa.includes('.') ? '' : '.') + zeros + text.slice(end);
}

/** `undefined` if the verb does not apply to floats. */
export function formatFloat(float: number, directive: Directive): string | undefined {
  const { verb, sharp } = directive;
  const plain = formatSize(Math.abs(float), directive);
  if (plain === undefined) return undefined;
  const text = sharp && verb !== 'b' ? withPoint(plain, directive) : plain;
  const sign = signOf(float < 0 || Object.is(float, -0), directive);
  return padNumber(sign, 'EGX'.includes(verb) ? text.toUpperCase() : text, directive);
}
