import { stringFromBytes, stringToBytes } from '../../../value/bytes.js';

// Go compares and cuts strings as bytes. That differs from JavaScript only around bytes that are not UTF-8.

const NOT_ASCII = /[^\0-\x7f]/;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

/** One character for each byte of the text. */
export function toByteString(text: string): string {
  return isAscii(text) ? text : stringToBytes(text).toString('latin1');
}

export function fromByteString(bytes: string): string {
  return isAscii(bytes) ? bytes : stringFromBytes(Buffer.from(bytes, 'latin1'));
}

export function byteLength(text: string): number {
  return text.isWellFormed() ? Buffer.byteLength(text) : stringToBytes(text).length;
}

/** Raw bytes that have become neighbours may now spell a character. */
export function fuseRawBytes(text: string): string {
  return text.isWellFormed() ? text : stringFromBytes(stringToBytes(text));
}

export function contains(text: string, part: string): boolean {
  return part.isWellFormed() ? text.includes(part) : toByteString(text).includes(toByteString(part));
}

export function startsWith(text: string, prefix: string): boolean {
  return prefix.isWellFormed()
    ? text.startsWith(prefix)
    : toByteString(text).startsWith(toByteString(prefix));
}

export function endsWith(text: string, suffix: string): boolean {
  return suffix.isWellFormed() ? text.endsWith(suffix) : toByteString(text).endsWith(toByteString(suffix));
}
