import { countCharacters } from '../strings/code-points.js';
import type { Directive } from './go-value.js';

export function pad(text: string, { width, minus, zero }: Directive): string {
  const missing = width === 0 ? 0 : width - countCharacters(text);
  if (missing <= 0) return text;
  return minus ? text + ' '.repeat(missing) : (zero ? '0' : ' ').repeat(missing) + text;
}

export function padWithSpaces(text: string, directive: Directive): string {
  return pad(text, { ...directive, zero: false });
}

/** Zeros go between the prefix and the digits. */
export function padNumber(prefix: string, digits: string, directive: Directive): string {
  if (!directive.zero || directive.minus) return pad(prefix + digits, directive);
  return prefix + digits.padStart(directive.width - prefix.length, '0');
}

export function signOf(isNegative: boolean, { plus, space }: Directive): string {
  return isNegative ? '-' : plus ? '+' : space ? ' ' : '';
}
