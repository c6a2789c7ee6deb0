import { toBigFloat, truncate } from '../../value/big-float.js';
import { numberFromText } from '../../value/number.js';
import { quoteRego } from '../../value/print-rego.js';
import { isNumber, type RegoNumber, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { boundedOperand } from './number-cost.js';
import { numberOperand, operandError, operandTypeError } from './operands.js';

const SMALL_INTEGER = /^\d{1,15}$/;
const NOT_FINITE = /^[-+]*(?:inf|infinity|nan)$/i;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(e[-+]?\d+)?$/i;
const HEXADECIMAL = /^([-+]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)$/i;
const DECIMAL_SEPARATOR = /(?<=\d)_(?=\d)/g;
const HEXADECIMAL_SEPARATOR = /(?<=[\da-fx])_(?=[\da-f])/gi;
const SMALLEST_EXPONENT = -30_102;

function scaleByTwos(mantissa: number, exponent: number): number {
  return mantissa === 0 ? 0 : mantissa * 2 ** exponent;
}

/** JSON text for any number in Go's syntax, which also has `+1`, `007`, `.5`, `1_000` and `0x1p4`. */
function toJsonNumber(text: string): string | undefined {
  const decimal = DECIMAL.exec(text.replace(DECIMAL_SEPARATOR, ''));
  const parts = decimal ?? HEXADECIMAL.exec(text.replace(HEXADECIMAL_SEPARATOR, ''));
  if (!parts) return undefined;
  const [, sign, whole = '', fraction = '', exponent = ''] = parts;
  const magnitude = decimal
    ? `${whole.replace(/^0+/, '') || '0'}${fraction && '.'}${fraction}${exponent}`
    : String(scaleByTwos(parseInt(whole + fraction, 16), Number(exponent) - 4 * fraction.length));
  return sign === '-' ? `-${magnitude}` : magnitude;
}

function parseNumber(text: string): RegoNumber {
  if (SMALL_INTEGER.test(text)) return Number(text);
  if (NOT_FINITE.test(text)) throw operandTypeError(1, text, 'valid number string');
  const json = toJsonNumber(text);
  if (json === undefined || !Number.isFinite(Number(json))) {
    const problem = json === undefined ? 'invalid syntax' : 'value out of range';
    throw new BuiltinError(`strconv.ParseFloat: parsing ${quoteRego(text)}: ${problem}`);
  }
  const number = numberFromText(json);
  if (typeof number !== 'number' && number.decimalParts().point < SMALLEST_EXPONENT) {
    throw new BuiltinError('invalid number: number too big');
  }
  return number;
}

function toNumber(_: BuiltinContext, value: Value): Value {
  if (typeof value === 'string') return parseNumber(value);
  if (isNumber(value)) return value;
  if (value === null || typeof value === 'boolean') return value ? 1 : 0;
  throw operandTypeError(1, value, 'null', 'boolean', 'number', 'string');
}

function formatInteger(context: BuiltinContext, value: Value, base: Value): Value {
  const number = boundedOperand(context, value, 1);
  const radix = numberOperand(base, 2);
  if (radix !== 2 && radix !== 8 && radix !== 10 && radix !== 16)
    throw operandError(2, 'must be one of {2, 8, 10, 16}');
  if (typeof number === 'number') return Math.trunc(number).toString(radix);
  const text = number.toString();
  return (/^-?\d+$/.test(text) ? BigInt(text) : truncate(toBigFloat(number))).toString(radix);
}

export const conversions: BuiltinFamily = { to_number: toNumber, format_int: formatInteger };
