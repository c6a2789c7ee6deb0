import { replaceCharacters } from '../../../value/replace-characters.js';

/** Quotes text as Go's time errors do. It takes a character for each byte. */
export function quoteBytes(bytes: string): string {
  const escaped = replaceCharacters(bytes, /["\\]|[^ -\x7f]/g, (byte) =>
    '"\\'.includes(byte) ? `\\${byte}` : `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
  return `"${escaped}"`;
}
