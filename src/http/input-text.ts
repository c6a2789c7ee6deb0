import { YAML_TYPE } from './body.js';
import type { KeyedInput, TextRequest } from './input.js';

const OPENING = /^\s*\{\s*"input"\s*:/;
/** What could break a line of the log, or spell a key or a character in a way that readers disagree on. */
const UNSAFE = ['\n', '\r', '\u0085', '\u2028', '\u2029', '\\u'];

/** The input as the client wrote it, if the body is `{"input": …}` and that text can stand in a log as it is. */
export function exactInputText({ body = '', headers }: TextRequest, { input, envelope }: KeyedInput): string | undefined {
  if (!envelope || input === undefined || headers['content-type'] === YAML_TYPE) return undefined;
  const opening = OPENING.exec(body)?.[0];
  if (opening === undefined || Object.keys(envelope).length !== 1) return undefined;
  const text = body.slice(opening.length, body.lastIndexOf('}')).trim();
  return text.includes('"input"') || UNSAFE.some((part) => text.includes(part)) ? undefined : text;
}
