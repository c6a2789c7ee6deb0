import { quoteRego } from '../../../value/print-rego.js';
import { replaceCharacters } from '../../../value/replace-characters.js';
import { BuiltinError } from '../builtin.js';
import { fromByteString, toByteString } from '../strings/raw-bytes.js';

export function escapeError(bytes: string): BuiltinError {
  return new BuiltinError(`invalid URL escape ${quoteRego(fromByteString(bytes))}`);
}

function percentEncodeByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

export function percentDecode(text: string): string {
  if (!text.includes('%')) return text;
  const bytes = toByteString(text).replace(/%.{0,2}/gs, (escape) => {
    if (!/^%[\da-f]{2}$/i.test(escape)) throw escapeError(escape);
    return String.fromCharCode(parseInt(escape.slice(1), 16));
  });
  return fromByteString(bytes);
}

export function pathEscape(path: string): string {
  return replaceCharacters(toByteString(path), /[^\w.~$&+,/:;=@-]/g, percentEncodeByte);
}

export function queryEscape(text: string): string {
  return replaceCharacters(toByteString(text), /[^\w.~-]/g, (byte) =>
    byte === ' ' ? '+' : percentEncodeByte(byte),
  );
}

export function queryUnescape(text: string): string {
  const escape = /%(?![\da-f]{2}).{0,2}/is.exec(text.includes('%') ? toByteString(text) : '')?.[0];
  if (escape !== undefined) throw escapeError(escape);
  return percentDecode(text.replaceAll('+', ' '));
}

/** The values of each name, in the order written. */
export function parseQuery(query: string): Map<string, string[]> {
  if (query.includes(';')) throw new BuiltinError('invalid semicolon separator in query');
  const parameters = new Map<string, string[]>();
  for (const pair of query.split('&')) {
    if (pair === '') continue;
    const [name, value = ''] = cut(pair, '=').map(queryUnescape);
    if (!parameters.has(name!)) parameters.set(name!, []);
    parameters.get(name!)!.push(value);
  }
  return parameters;
}

/** The text before the first separator and, if there is one, the text after it. */
export function cut(text: string, separator: string): [string] | [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + separator.length)];
}
