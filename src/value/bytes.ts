import { isUtf8 } from 'node:buffer';

// Rego strings may hold bytes that are not UTF-8, from `base64.decode` say. Such a byte is kept as the lone
// surrogate U+DC00 + byte. Parsers replace lone surrogates, so nothing else looks like one.
const RAW_BYTE_BASE = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;

/** The second half of a surrogate pair can look the same. */
export function mayBeRawByte(codeUnit: number): boolean {
  return codeUnit >= RAW_BYTE_BASE + 0x80 && codeUnit <= RAW_BYTE_BASE + 0xff;
}

export function stringToBytes(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const pieces = text
    .split(RAW_BYTE)
    .map((piece, at) => (at % 2 ? Buffer.of(piece.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(piece)));
  return Buffer.concat(pieces);
}

export function stringFromBytes(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  for (let at = 0; at < buffer.length;) {
    const lead = buffer[at]!;
    const sequence = buffer.subarray(at, at + (lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const isValid = isUtf8(sequence);
    text += isValid ? sequence.toString() : String.fromCharCode(RAW_BYTE_BASE + lead);
    at += isValid ? sequence.length : 1;
  }
  return text;
}
