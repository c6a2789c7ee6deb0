import { charge } from './meter.js';
import { ExactNumber } from './number.js';
import { objectEntries } from './object.js';
import { RegoSet } from './rego-set.js';
import { replaceCharacters } from './replace-characters.js';
import type { Value } from './value.js';

const NEEDS_ESCAPING = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const SHORT_ESCAPES = new Map(
  Object.entries({
    '"': '"',
    '\\': '\\',
    '\x07': 'a',
    '\b': 'b',
    '\f': 'f',
    '\n': 'n',
    '\r': 'r',
    '\t': 't',
    '\v': 'v',
  }),
);

/** Go's escape for one character, as `%q` writes it. */
export function escapeCharacter(character: string): string {
  const short = SHORT_ESCAPES.get(character);
  if (short !== undefined) return `\\${short}`;
  const code = character.codePointAt(0)!;
  const isRawByte = code >= 0xdc80 && code <= 0xdcff;
  if (code < 0x80 || isRawByte) return `\\x${(code & 0xff).toString(16).padStart(2, '0')}`;
  return code > 0xffff
    ? `\\U${code.toString(16).padStart(8, '0')}`
    : `\\u${code.toString(16).padStart(4, '0')}`;
}

export function quoteRego(text: string): string {
  return `"${replaceCharacters(text, NEEDS_ESCAPING, escapeCharacter)}"`;
}

/** A value as Rego prints it: `{"k": [1, "x"]}`, `{"a", "b"}`, `set()`. */
export function printRego(value: Value): string {
  charge(typeof value === 'string' ? 1 + (value.length >> 5) : 1);
  if (typeof value === 'string') return quoteRego(value);
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return String(value);
  if (Array.isArray(value)) return `[${value.map(printRego).join(', ')}]`;
  if (value instanceof RegoSet)
    return value.size ? `{${value.sortedItems().map(printRego).join(', ')}}` : 'set()';
  const entries = objectEntries(value).map(([key, item]) => `${printRego(key)}: ${printRego(item)}`);
  return `{${entries.join(', ')}}`;
}
