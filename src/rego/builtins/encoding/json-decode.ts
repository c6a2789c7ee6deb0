import { JsonError, parseJson } from '../../../value/parse-json.js';
import type { Value } from '../../../value/value.js';
import { beyondLimit } from '../beyond-limit.js';
import { BuiltinError } from '../builtin.js';
import { JsonScanner } from './json-scan.js';

/** JSON as OPA's built-ins read it, with the same errors. */
export function decodeJson(text: string): Value {
  try {
    return parseJson(text.toWellFormed());
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    if (error.code === 'json_too_deep') {
      new JsonScanner(text).scanValue();
      throw beyondLimit(error.message);
    }
  }
  const scanner = new JsonScanner(text);
  const value = scanner.scanValue();
  const next = scanner.peek();
  const extra = next === '{' || next === '[' ? next : scanner.scanValue();
  // OPA looks at one token past the value, and takes `null` there for the end of the text.
  if (extra === 'null') return decodeJson(value);
  const isBoolean = extra === 'true' || extra === 'false';
  const shown = isBoolean ? `%!s(bool=${extra})` : next === '"' ? (decodeJson(extra) as string) : extra;
  throw new BuiltinError(`error: invalid character '${shown}' after top-level value`);
}
