import { charge } from './meter.js';
import { ExactNumber } from './number.js';
import { setOwn, sortedKeys } from './object.js';
import { RegoMap } from './rego-map.js';
import { RegoSet } from './rego-set.js';
import { replaceCharacters } from './replace-characters.js';
import type { PlainObject, Value } from './value.js';

interface JsonStyle {
  /** Puts each item on its own line, indented by this text per level. */
  readonly indent?: string;
  /** Whether `<`, `>` and `&` are escaped, as in OPA's replies. On unless `false`. */
  readonly escapeHtml?: boolean;
}

const NEEDS_ESCAPING = /["\\<>&\x00-\x1f\u2028\u2029\ud800-\udfff]/;
const HTML_OR_LINE_BREAK = /[<>&\u2028\u2029]/g;
const LINE_BREAK = /[\u2028\u2029]/g;

export function quoteJson(text: string, escapeHtml: boolean = true): string {
  if (!NEEDS_ESCAPING.test(text)) return `"${text}"`;
  return replaceCharacters(
    JSON.stringify(text.toWellFormed()),
    escapeHtml ? HTML_OR_LINE_BREAK : LINE_BREAK,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** JSON as OPA writes it: keys sorted, sets as sorted arrays, other keys as their own JSON text. */
export function printJson(value: Value, style: JsonStyle = {}): string {
  return print(value, style, style.indent === undefined ? '' : '\n');
}

function print(value: Value, style: JsonStyle, margin: string): string {
  charge(typeof value === 'string' ? 1 + (value.length >> 5) : 1);
  if (typeof value === 'string') return quoteJson(value, style.escapeHtml);
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return String(value);
  const inner = margin && margin + style.indent;
  let text = '';
  if (Array.isArray(value) || value instanceof RegoSet) {
    for (const item of Array.isArray(value) ? value : value.sortedItems()) {
      text += (text && ',') + inner + print(item, style, inner);
    }
    return text ? `[${text}${margin}]` : '[]';
  }
  const object = value instanceof RegoMap ? withStringKeys(value) : value;
  const colon = margin ? ': ' : ':';
  for (const key of sortedKeys(object)) {
    text +=
      (text && ',') + inner + quoteJson(key, style.escapeHtml) + colon + print(object[key]!, style, inner);
  }
  return text ? `{${text}${margin}}` : '{}';
}

/** A key within a key is escaped twice, so the text can double with each level. */
export function printKey(key: Value): string {
  if (typeof key === 'string') return key;
  const text = printJson(key);
  charge(text.length >> 5);
  return text;
}

function withStringKeys(map: RegoMap): PlainObject {
  const object: PlainObject = {};
  for (const [key, value] of map.sortedEntries()) setOwn(object, printKey(key), value);
  return object;
}
