import { escapeNonAscii, quoteCharacter } from './format-text.js';
import type { Directive } from './go-value.js';
import { pad, padNumber, padWithSpaces, signOf } from './pad.js';

const RADIXES = new Map(Object.entries({ v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 }));
const SHARP_PREFIXES = new Map(Object.entries({ b: '0b', o: '0', x: '0x', X: '0X' }));
const PRINTABLE = /^[\p{L}\p{M}\p{N}\p{P}\p{S} ]$/u;

function characterOf(code: bigint): string | undefined {
  const isValid = code >= 0n && code <= 0x10ffffn && (code < 0xd800n || code > 0xdfffn);
  return isValid ? String.fromCodePoint(Number(code)) : undefined;
}

function digitsOf(integer: bigint, radix: number, verb: string): string {
  const digits = (integer < 0n ? -integer : integer).toString(radix);
  return verb === 'X' ? digits.toUpperCase() : digits;
}

function formatCodePoint(integer: bigint, directive: Directive): string {
  const digits = digitsOf(BigInt.asUintN(64, integer), 16, 'X').padStart(
    Math.max(4, directive.precision ?? 0),
    '0',
  );
  const character = characterOf(integer) ?? '';
  const shown = directive.sharp && PRINTABLE.test(character) ? ` '${character}'` : '';
  return padWithSpaces(`U+${digits}${shown}`, directive);
}

/** `undefined` if the verb does not apply to integers. */
export function formatInteger(integer: bigint, directive: Directive): string | undefined {
  const { verb, precision, sharp, zero, minus, width } = directive;
  if (verb === 'U') return formatCodePoint(integer, directive);
  if (verb === 'c' || verb === 'q') {
    const character = characterOf(integer) ?? '\ufffd';
    const text = verb === 'c' ? character : quoteCharacter(character);
    return pad(verb === 'q' && directive.plus ? escapeNonAscii(text) : text, directive);
  }
  const radix = RADIXES.get(verb);
  if (radix === undefined) return undefined;
  if (precision === 0 && integer === 0n) return padWithSpaces('', directive);
  const sign = signOf(integer < 0n, directive);
  const digits = digitsOf(integer, radix, verb).padStart(
    precision ?? (zero && !minus ? width - sign.length : 0),
    '0',
  );
  const octalPrefix = digits.startsWith('0') ? '' : '0';
  const prefix = !sharp ? '' : radix === 8 ? octalPrefix : (SHARP_PREFIXES.get(verb) ?? '');
  return padWithSpaces(sign + (verb === 'O' ? '0o' : '') + prefix + digits, directive);
}

/** Integers past 64 bits have rules of their own in Go. */
export function formatBigInteger(integer: bigint, directive: Directive): string {
  const { verb, precision, sharp } = directive;
  const radix = verb === 's' ? 10 : RADIXES.get(verb);
  if (radix === undefined) return `%!${verb}(big.Int=${integer})`;
  const base = verb === 'O' ? '0o' : sharp ? (SHARP_PREFIXES.get(verb) ?? '') : '';
  const prefix = signOf(integer < 0n, directive) + base;
  const digits = digitsOf(integer, radix, verb);
  if (precision === undefined) return padNumber(prefix, digits, directive);
  return padWithSpaces(prefix + digits.padStart(precision, '0'), directive);
}
