import { stringFromBytes, stringToBytes } from '../../../value/bytes.js';
import { type Builtin, BuiltinError, type BuiltinFamily } from '../builtin.js';
import { formatInteger } from '../format/format-integer.js';
import { PLAIN_DIRECTIVE } from '../format/go-value.js';
import { stringOperand } from '../operands.js';
import { byteLength, toByteString } from '../strings/raw-bytes.js';

type Alphabet = 'base64' | 'base64url';

const OUTSIDE_ALPHABET = { base64: /[^A-Za-z\d+/\r\n]|$/, base64url: /[^\w\-\r\n]|$/ };

function skipLineBreaks(text: string, from: number): number {
  let at = from;
  while (text[at] === '\n' || text[at] === '\r') at++;
  return at;
}

/** Where Go would find the text faulty. It ignores line breaks and insists on padding. */
function faultOffset(text: string, alphabet: Alphabet): number | undefined {
  const end = text.search(OUTSIDE_ALPHABET[alphabet]);
  const leftOver = text.slice(0, end).replace(/[\r\n]/g, '').length % 4;
  if (end === text.length) return leftOver === 0 ? undefined : end - leftOver;
  if (text[end] !== '=' || leftOver < 2) return end;
  let at = skipLineBreaks(text, end + 1);
  if (leftOver === 2) {
    if (text[at] !== '=') return at === text.length ? at : at - 1;
    at = skipLineBreaks(text, at + 1);
  }
  return at === text.length ? undefined : at;
}

export function decodeBase64(text: string, alphabet: Alphabet): Buffer {
  const offset = faultOffset(text, alphabet);
  if (offset !== undefined) throw new BuiltinError(`illegal base64 data at input byte ${offset}`);
  return Buffer.from(text, alphabet);
}

/** Padding is optional here. */
export function decodeBase64Url(text: string): Buffer {
  const missing = text.endsWith('=') ? 0 : -byteLength(text) & 3;
  if (missing === 3) throw new BuiltinError(`illegal base64url string: ${text}`);
  return decodeBase64(text + '='.repeat(missing), 'base64url');
}

function decodeHex(text: string): Buffer {
  const invalid = /[^\da-f]/i.exec(toByteString(text))?.[0];
  if (invalid !== undefined) {
    const byte = formatInteger(BigInt(invalid.charCodeAt(0)), { ...PLAIN_DIRECTIVE, verb: 'U', sharp: true });
    throw new BuiltinError(`encoding/hex: invalid byte: ${byte}`);
  }
  if (text.length % 2 === 1) throw new BuiltinError('encoding/hex: odd length hex string');
  return Buffer.from(text, 'hex');
}

function encoder(encode: (bytes: Buffer) => string): Builtin {
  return (context, operand) => {
    const bytes = stringToBytes(stringOperand(operand, 1));
    context.reserve(2 * bytes.length);
    return encode(bytes);
  };
}

function decoder(decode: (text: string) => Buffer): Builtin {
  return (context, operand) => {
    const text = stringOperand(operand, 1);
    context.spend(text.length >> 2);
    return stringFromBytes(decode(text));
  };
}

export const binaryEncodings: BuiltinFamily = {
  'base64.encode': encoder((bytes) => bytes.toString('base64')),
  'base64.decode': decoder((text) => decodeBase64(text, 'base64')),
  'base64.is_valid': (_, text) => typeof text === 'string' && faultOffset(text, 'base64') === undefined,
  'base64url.encode': encoder(
    (bytes) => bytes.toString('base64url') + '='.repeat((3 - (bytes.length % 3)) % 3),
  ),
  'base64url.encode_no_pad': encoder((bytes) => bytes.toString('base64url')),
  'base64url.decode': decoder(decodeBase64Url),
  'hex.encode': encoder((bytes) => bytes.toString('hex')),
  'hex.decode': decoder(decodeHex),
};
