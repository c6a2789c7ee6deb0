import { isUtf8 } from 'node:buffer';
import { PosternError } from './errors.js';

/** Bytes that are not text in an encoding that we read. The message does not name the file. */
export class EncodingError extends PosternError<'invalid_encoding'> {
  /** The line of the first fault, from 1. */
  readonly line: number;

  constructor(fault: string, line: number) {
    super('invalid_encoding', `${fault} on line ${line}: save the file as UTF-8`);
    this.line = line;
  }
}

export const SNIFFED_BYTES = 512;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The text of a file in UTF-8 or UTF-16, with or without a byte-order mark. CRLF stays as it is. */
export function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (isUtf32(buffer)) throw new EncodingError('UTF-32 text', 1);
  const byteOrder = utf16ByteOrder(buffer);
  const text = byteOrder ? decodeUtf16(buffer, byteOrder) : decodeUtf8(buffer);
  const nul = text.indexOf('\0');
  if (nul >= 0) throw new EncodingError('a NUL character', lineAt(text, nul));
  const content = text.replace(/^\ufeff+/, '');
  // With the line ends of old Macs, a comment would swallow the rest of a policy.
  return content.includes('\n') ? content : content.replaceAll('\r', '\n');
}

/** The line, from 1, that holds an offset in `text`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** To add to a syntax error. Text pasted from a web page has such spaces, and an editor does not show them. */
export function noBreakSpaceHint(text: string): string {
  const at = text.indexOf('\u00a0');
  return at < 0 ? '' : ` (line ${lineAt(text, at)} has a no-break space, which is not a plain space)`;
}

function isUtf32(buffer: Buffer): boolean {
  return buffer.length >= 4 && (buffer.readUInt32LE() === 0xfeff || buffer.readUInt32BE() === 0xfeff);
}

// Text holds no NUL, and the syntax of all our formats is ASCII. So without a mark, zero bytes that keep to one
// side of each pair mean UTF-16.
export function utf16ByteOrder(buffer: Buffer): 'little' | 'big' | undefined {
  if (buffer[0] === 0xff && buffer[1] === 0xfe) return 'little';
  if (buffer[0] === 0xfe && buffer[1] === 0xff) return 'big';
  const pairs = Math.min(buffer.length, SNIFFED_BYTES) >> 1;
  let lean = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (buffer[2 * pair + 1] === 0) lean++;
    if (buffer[2 * pair] === 0) lean--;
  }
  if (Math.abs(lean) <= pairs / 4) return undefined;
  return lean > 0 ? 'little' : 'big';
}

function decodeUtf16(buffer: Buffer, byteOrder: 'little' | 'big'): string {
  const whole = buffer.subarray(0, buffer.length & ~1);
  const text = (byteOrder === 'big' ? Buffer.from(whole).swap16() : whole).toString('utf16le');
  if (whole.length < buffer.length) throw new EncodingError('truncated UTF-16', lineAt(text, text.length));
  if (text.isWellFormed()) return text;
  throw new EncodingError('invalid UTF-16', lineAt(text, text.search(LONE_SURROGATE)));
}

function decodeUtf8(buffer: Buffer): string {
  if (isUtf8(buffer)) return buffer.toString();
  for (let start = 0, line = 1; ; line++) {
    const end = buffer.indexOf('\n', start);
    if (end < 0 || !isUtf8(buffer.subarray(start, end))) throw new EncodingError('invalid UTF-8', line);
    start = end + 1;
  }
}
