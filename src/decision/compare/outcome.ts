import { equal } from '../../value/compare.js';
import { ownValue } from '../../value/object.js';
import { parseJson } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import { isPlainObject, type PlainObject, typeName, type Value } from '../../value/value.js';

/** How a question came out, in JSON. With neither field, the document was undefined. */
export interface Outcome {
  readonly result?: Value;
  readonly error?: { readonly code: string; readonly message: string };
}

const LONGEST_SHOWN = 2000;

/** A result as its caller reads it: sets are arrays, keys are strings, and numbers keep every digit. */
export function asJson(result: Value | undefined): Value | undefined {
  return typeof result === 'object' ? parseJson(printJson(result), Infinity) : result;
}

export function isSameOutcome(before: Outcome, after: Outcome): boolean {
  return !before.error && !after.error && isSame(before.result, after.result);
}

function isSame(a: Value | undefined, b: Value | undefined): boolean {
  return a === undefined || b === undefined ? a === b : equal(a, b);
}

/** One of a few names for one end of a change, so that changes can be grouped by their direction. */
export function kindOf({ result, error }: Outcome): string {
  if (error) return 'error';
  if (result === undefined) return 'undefined';
  if (typeof result === 'boolean') return String(result);
  const allow = isPlainObject(result) ? ownValue(result, 'allow') : undefined;
  return typeof allow === 'boolean' ? `allow=${allow}` : typeName(result);
}

/** The JSON pointer of the first place at which two results differ. It is empty if they differ at the top. */
export function firstDifference(a: Value | undefined, b: Value | undefined): string {
  const areAlike = (Array.isArray(a) && Array.isArray(b)) || (isPlainObject(a) && isPlainObject(b));
  if (!areAlike) return '';
  const [left, right] = [a as PlainObject, b as PlainObject];
  const key = [...Object.keys(left), ...Object.keys(right)].find(
    (each) => !isSame(ownValue(left, each), ownValue(right, each)),
  );
  if (key === undefined) return '';
  const step = key.replaceAll('~', '~0').replaceAll('/', '~1');
  return `/${step}${firstDifference(ownValue(left, key), ownValue(right, key))}`;
}

/** The fields that are defined. A long one gives way to the start of its JSON text, and is listed in `abridged`. */
export function abridge(fields: Readonly<Record<string, Value | undefined>>): PlainObject {
  const shown: PlainObject = {};
  const abridged: string[] = [];
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const text = printJson(value, { escapeHtml: false });
    if (text.length > LONGEST_SHOWN) abridged.push(name);
    // Copied, because a part of a string keeps the whole in memory.
    const copy = Buffer.from(text.slice(0, LONGEST_SHOWN)).toString();
    shown[name] = text.length > LONGEST_SHOWN ? `${copy}…` : parseJson(copy, Infinity);
  }
  return abridged.length > 0 ? { ...shown, abridged } : shown;
}
