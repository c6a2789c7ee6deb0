import { quoteRego } from '../../../value/print-rego.js';
import type { GoValue } from '../format/go-value.js';
import { fuseRawBytes } from '../strings/raw-bytes.js';

type Fail = (problem: string) => never;

const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-3][0-7]{2}|.)/gs;
const SHORT_ESCAPES = new Map(Array.from('abfnrtv\\', (letter, at) => [letter, '\x07\b\f\n\r\t\v\\'[at]!]));
const INTEGER = /^([-+]?)(?:0([0-7]+)|(0x[\da-f]+|0o[0-7]+|0b[01]+|0|[1-9]\d*))$/i;
const FLOAT = /^[-+]?(?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[-+]?\d+)?$/i;
const RAW_BYTE_BASE = 0xdc00;

/** The text of a Go literal in any of its three kinds of quotes. */
export function unquote(literal: string, fail: Fail): string {
  const [quote, body] = [literal[0], literal.slice(1, -1)];
  if (quote === '`') return body.replaceAll('\r', '');
  const text = body.replace(ESCAPE, (_, escape: string) => {
    if (escape.length === 1)
      return escape === quote ? escape : (SHORT_ESCAPES.get(escape) ?? fail('invalid syntax'));
    const code = /^\d/.test(escape) ? parseInt(escape, 8) : parseInt(escape.slice(1), 16);
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) fail('invalid syntax');
    const isRawByte = quote === '"' && escape.length === 3 && code >= 0x80;
    return String.fromCodePoint(isRawByte ? RAW_BYTE_BASE + code : code);
  });
  return fuseRawBytes(text);
}

export function quotedConstant(literal: string, fail: Fail): GoValue {
  const text = unquote(literal, fail);
  if (!literal.startsWith("'")) return { type: 'string', value: text };
  if (Array.from(text).length !== 1) fail(`malformed character constant: ${literal}`);
  return { type: 'int', value: BigInt(text.codePointAt(0)!) };
}

export function numberConstant(literal: string, fail: Fail): GoValue {
  if (literal.endsWith('i')) fail('complex numbers are not supported');
  const text = literal.replace(/(?<=[\da-fox])_(?=[\da-f])/gi, '');
  if (FLOAT.test(text) && Number.isFinite(Number(text))) return { type: 'float64', value: Number(text) };
  const [, sign, octal, other] = INTEGER.exec(text) ?? [];
  if (sign === undefined && !/^[-+]?\d+$/.test(text)) fail(`illegal number syntax: ${quoteRego(literal)}`);
  const integer = sign === undefined ? undefined : BigInt(other ?? `0o${octal}`) * (sign === '-' ? -1n : 1n);
  if (integer === undefined || BigInt.asIntN(64, integer) !== integer)
    fail(`integer overflow: ${quoteRego(literal)}`);
  return { type: 'int', value: integer };
}
