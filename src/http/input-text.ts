import { isPlainObject, type Value } from '../value/value.js';
import { YAML_TYPE } from './body.js';
import type { ReadRequest } from './input.js';

const OPENING = /^\s*\{\s*"input"\s*:/;
/** What could break a line of the log, or be half of a character. */
const UNSAFE = ['\n', '\r', '\u0085', '\u2028', '\u2029', '\\ud', '\\uD'];
const QUOTE = 0x22;

/** The input as the client wrote it, if the body is `{"input": …}` and that text can stand in a log as it is. */
export function exactInputText(
  { body = '', headers }: ReadRequest,
  input: Value | undefined,
): string | undefined {
  if (input === undefined || headers['content-type'] === YAML_TYPE) return undefined;
  const opening = OPENING.exec(body)?.[0];
  if (opening === undefined) return undefined;
  const text = body.slice(opening.length, body.lastIndexOf('}')).trim();
  // More keys in the text are other members of the body, or repeats, of which a reader might take the wrong one.
  return UNSAFE.some((part) => text.includes(part)) || mostKeysIn(text) !== countKeys(input)
    ? undefined
    : text;
}

/** Counts the colons that could follow a key, which some inside strings could too. */
function mostKeysIn(json: string): number {
  let count = 0;
  for (let at = json.indexOf(':'); at >= 0; at = json.indexOf(':', at + 1))
    if (json.charCodeAt(at - 1) <= QUOTE) count++;
  return count;
}

function countKeys(value: Value): number {
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countKeys(item);
  else if (isPlainObject(value)) for (const key in value) count += 1 + countKeys(value[key]!);
  return count;
}
