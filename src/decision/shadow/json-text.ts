import { parseJson } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';

export function printJsonIfAny(value: Value | undefined): string | undefined {
  return value === undefined ? undefined : printJson(value, { escapeHtml: false });
}

export function parseJsonIfAny(text: string | undefined): Value | undefined {
  return text === undefined ? undefined : parseJson(text, Infinity);
}
