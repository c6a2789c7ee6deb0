import { numberFromBigInt, numberFromText } from './number.js';
import type { RegoNumber } from './value.js';

/** Integers are `bigint` and floats are `number`, since YAML tells them apart and JSON does not. */
export type YamlScalar = null | boolean | bigint | number | string;

const WORDS = new Map<string, YamlScalar>([
  ...spellings(null, '', '~', 'null', 'Null', 'NULL'),
  ...spellings(true, 'true', 'True', 'TRUE'),
  ...spellings(false, 'false', 'False', 'FALSE'),
  ...spellings(NaN, '.nan', '.NaN', '.NAN'),
  ...spellings(Infinity, '.inf', '.Inf', '.INF', '+.inf', '+.Inf', '+.INF'),
  ...spellings(-Infinity, '-.inf', '-.Inf', '-.INF'),
]);
const INTEGER = /^([-+]?)(?:0([0-7]+)|(0x[\da-f]+|0o[0-7]+|0b[01]+|0|[1-9]\d*))$/i;
const FLOAT = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[-+]?\d+)?$/i;
const BARE_FRACTION = /^\.\d+(?:_\d+)*(?:e[-+]?\d+(?:_\d+)*)?$/i;
const TIMESTAMP =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:([Tt]| +)(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d+))?(Z|[-+]\d\d:\d\d)?)?$/;

function spellings(value: YamlScalar, ...words: string[]): Array<[string, YamlScalar]> {
  return words.map((word) => [word, value]);
}

/** What unquoted text stands for. As in OPA, `no` is a string, `0123` is octal and `1_000` is a number. */
export function resolvePlainScalar(text: string): YamlScalar {
  const word = WORDS.get(text);
  if (word !== undefined) return word;
  if (!/^[-+\d]/.test(text) && !BARE_FRACTION.test(text)) return text;
  const digits = text.replaceAll('_', '');
  const float = FLOAT.test(digits) ? Number(digits) : NaN;
  return readInteger(digits) ?? (Number.isFinite(float) ? float : text);
}

/** Only what fits 64 bits is an integer. */
function readInteger(text: string): bigint | undefined {
  const match = text.length < 1000 ? INTEGER.exec(text) : null;
  if (match === null) return undefined;
  const [, sign, octal, other] = match;
  const size = BigInt(other ?? `0o${octal}`);
  if (sign === '-') return size <= 2n ** 63n ? -size : undefined;
  return size < (sign === '+' ? 2n ** 63n : 2n ** 64n) ? size : undefined;
}

/** The RFC 3339 form of a YAML timestamp, if the text is one. */
export function readTimestamp(text: string): string | undefined {
  const match = TIMESTAMP.exec(text);
  if (match === null) return undefined;
  const [, year, month, day, separator = ' ', hour, minute, second, fraction = '', zone] = match;
  if (separator.startsWith(' ') !== (zone === undefined)) return undefined;
  const date = `${year}-${twoDigits(month)}-${twoDigits(day)}`;
  const moment = `${date}T${[hour, minute, second].map(twoDigits).join(':')}`;
  if (!new Date(`${moment}Z`).toJSON()?.startsWith(moment)) return undefined;
  const decimals = `.${fraction.slice(0, 9)}`.replace(/\.?0*$/, '');
  return moment + decimals + (zone === undefined || zone.endsWith('00:00') ? 'Z' : zone);
}

function twoDigits(digits: string | undefined): string {
  return (digits ?? '').padStart(2, '0');
}

export function scalarToNumber(scalar: bigint | number): RegoNumber {
  if (typeof scalar === 'bigint') return numberFromBigInt(scalar);
  return numberFromText(Object.is(scalar, -0) ? '-0' : String(scalar));
}

/** A float as YAML writers in Go print it: with an exponent from a million up and below 0.0001. */
export function printFloat(float: number): string {
  if (!Number.isFinite(float)) return Number.isNaN(float) ? '.nan' : float > 0 ? '.inf' : '-.inf';
  if (Object.is(float, -0)) return '-0';
  const size = Math.abs(float);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(float);
  return float.toExponential().replace(/(?<=e[-+])(?=\d$)/, '0');
}

/** Every key becomes a string. A float keeps only the digits of single precision. */
export function scalarToKey(scalar: NonNullable<YamlScalar>): string {
  if (typeof scalar !== 'number') return String(scalar);
  const single = Math.fround(scalar);
  for (let digits = 1; digits <= 9 && single !== 0; digits++) {
    const rounded = Number(single.toPrecision(digits));
    if (Math.fround(rounded) === single) return printFloat(rounded);
  }
  return printFloat(single);
}
