import { decimalParts, numberFromText } from '../../value/number.js';
import type { RegoNumber } from '../../value/value.js';
import type { ScalarTerm } from './ast.js';
import type { Cursor } from './cursor.js';

const MAX_BINARY_EXPONENT = 100_000;

function isOutOfRange(number: RegoNumber): boolean {
  if (typeof number === 'number') return false;
  const { digits, point } = decimalParts(number);
  if (digits === '') return false;
  const log10 = point + Math.log10(Number(`0.${digits.slice(0, 15)}`));
  return Math.abs(Math.floor(log10 * Math.log2(10)) + 1) > MAX_BINARY_EXPONENT;
}

/** `12`, `-1.5e3` or `.5`. */
export function readNumber(cursor: Cursor): ScalarTerm {
  const { start } = cursor.token;
  const sign = cursor.takeIf('-') ? '-' : '';
  const lead = cursor.takeIf('.') ? '0.' : '';
  const { kind, text } = cursor.token;
  if (kind !== 'number') throw cursor.unexpected('expected number');
  if (lead && text.includes('.')) throw cursor.unexpected('invalid float');
  if (!lead && /^0\d/.test(text)) throw cursor.unexpected('expected number without leading zero');
  const value = numberFromText(sign + lead + text);
  if (isOutOfRange(value)) throw cursor.mismatch('number too big');
  cursor.take();
  return { kind: 'scalar', value, location: cursor.locate(start) };
}

/** The text that stands between double quotes, or `undefined` if its escapes are not JSON's. */
export function unescape(content: string): string | undefined {
  if (!content.includes('\\')) return content;
  try {
    return (JSON.parse(`"${content}"`) as string).toWellFormed();
  } catch {
    return undefined;
  }
}

export function readString(cursor: Cursor): ScalarTerm {
  const { text, start } = cursor.token;
  const content = text.slice(1, -1);
  const value = text.startsWith('`') ? content : unescape(content);
  if (value === undefined) throw cursor.mismatch(`illegal string literal: ${text}`);
  cursor.take();
  return { kind: 'scalar', value, location: cursor.locate(start) };
}
