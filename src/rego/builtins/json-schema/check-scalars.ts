import { equal } from '../../../value/compare.js';
import { compareNumbers, decimalParts } from '../../../value/number.js';
import { printJson } from '../../../value/print-json.js';
import type { RegoNumber, Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { FORMATS } from './formats.js';
import { fieldName, type Path, type Report } from './report.js';
import type { Keywords } from './schema.js';

const BOUNDS = [
  { keyword: 'maximum', type: 'number_lte', words: 'less than or equal to', allowed: [-1, 0] },
  { keyword: 'exclusiveMaximum', type: 'number_lt', words: 'less than', allowed: [-1] },
  { keyword: 'minimum', type: 'number_gte', words: 'greater than or equal to', allowed: [0, 1] },
  { keyword: 'exclusiveMinimum', type: 'number_gt', words: 'greater than', allowed: [1] },
] as const;

/** Go's `%g`: an exponent from a million up, and below 0.0001. */
function showBound(number: RegoNumber): string {
  const { sign, digits, point } = decimalParts(number);
  if (sign === 0 || (point > -4 && point <= 6)) return String(Number(String(number)));
  const mantissa = `${sign < 0 ? '-' : ''}${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}`;
  return `${mantissa}e${point > 0 ? '+' : '-'}${String(Math.abs(point - 1)).padStart(2, '0')}`;
}

function isMultiple(context: BuiltinContext, number: RegoNumber, factor: RegoNumber): boolean {
  const [a, b] = [decimalParts(number), decimalParts(factor)];
  if (a.sign === 0) return true;
  const shift = a.point - a.digits.length - (b.point - b.digits.length);
  context.spend(10 * (a.digits.length + b.digits.length));
  // More zeros than the factor has twos or fives change nothing, which keeps `1e999999999` cheap.
  const zeros = Math.min(shift, 4 * b.digits.length);
  return shift >= 0 && BigInt(a.digits + '0'.repeat(zeros)) % BigInt(b.digits) === 0n;
}

export function checkNumber(
  context: BuiltinContext,
  schema: Keywords,
  number: RegoNumber,
  path: Path,
  report: Report,
): void {
  if (schema.multipleOf !== undefined && !isMultiple(context, number, schema.multipleOf))
    report.add(path, 'multiple_of', `Must be a multiple of ${showBound(schema.multipleOf)}`);
  for (const { keyword, type, words, allowed } of BOUNDS) {
    const bound = schema[keyword];
    if (bound !== undefined && !allowed.some((order) => order === compareNumbers(number, bound)))
      report.add(path, type, `Must be ${words} ${showBound(bound)}`);
  }
}

export function checkString(
  context: BuiltinContext,
  schema: Keywords,
  text: string,
  path: Path,
  report: Report,
): void {
  const {
    length: { min, max },
    pattern,
    format,
  } = schema;
  if (format !== undefined || min !== undefined || max !== undefined) context.spend(text.length);
  if (format !== undefined && FORMATS.get(format)?.(text, context) === false)
    report.add(path, 'format', `Does not match format '${format}'`);
  if (min !== undefined && [...text].length < min)
    report.add(path, 'string_gte', `String length must be greater than or equal to ${min}`);
  if (max !== undefined && text.length > max && [...text].length > max)
    report.add(path, 'string_lte', `String length must be less than or equal to ${max}`);
  if (pattern && !pattern.compiled.test(context, text))
    report.add(path, 'pattern', `Does not match pattern '${pattern.source}'`);
}

export function checkChoices(
  context: BuiltinContext,
  { constant, choices }: Keywords,
  value: Value,
  path: Path,
  report: Report,
): void {
  if (constant !== undefined && !equal(value, constant))
    report.add(path, 'const', `${fieldName(path)} does not match: ${printJson(constant)}`);
  if (!choices?.length) return;
  context.spend(choices.length);
  if (choices.some((choice) => equal(value, choice))) return;
  const shown = choices.map((choice) => printJson(choice)).join(', ');
  report.add(path, 'enum', `${fieldName(path)} must be one of the following: ${shown}`);
}
