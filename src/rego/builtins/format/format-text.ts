import { stringToBytes } from '../../../value/bytes.js';
import { escapeCharacter, quoteRego } from '../../../value/print-rego.js';
import { replaceCharacters } from '../../../value/replace-characters.js';
import { skipCharacters } from '../strings/code-points.js';
import type { Directive } from './go-value.js';
import { pad } from './pad.js';

const NEEDS_NO_ESCAPES = /^[ !#-[\]-~]*$/;
const UNFIT_FOR_BACKQUOTES = /[`\0-\x08\n-\x1f\x7f\ufeff\p{Cs}]/u;

export function quoteText(text: string): string {
  return NEEDS_NO_ESCAPES.test(text) ? `"${text}"` : quoteRego(text);
}

/** Go's literal for a character: `'a'`, `'\n'`. */
export function quoteCharacter(character: string): string {
  return `'${character === "'" ? "\\'" : character === '"' ? '"' : quoteRego(character).slice(1, -1)}'`;
}

export function escapeNonAscii(text: string): string {
  return replaceCharacters(text, /[^\0-\x7f]/gu, escapeCharacter);
}

function formatHex(text: string, { verb, sharp, space, precision }: Directive): string {
  const digits = stringToBytes(text).subarray(0, precision).toString('hex');
  const prefix = sharp && digits !== '' ? '0x' : '';
  const hex = prefix + (space ? digits.replace(/..(?=.)/g, `$& ${prefix}`) : digits);
  return verb === 'X' ? hex.toUpperCase() : hex;
}

/** `undefined` if the verb does not apply to strings. */
export function formatText(text: string, directive: Directive): string | undefined {
  const { verb, precision, goSyntax, sharp, plus } = directive;
  if (verb === 'x' || verb === 'X') return pad(formatHex(text, directive), directive);
  const kept = precision === undefined ? text : text.slice(0, skipCharacters(text, 0, precision));
  if (verb === 's' || (verb === 'v' && !goSyntax)) return pad(kept, directive);
  if (verb !== 'q' && verb !== 'v') return undefined;
  if (sharp && !UNFIT_FOR_BACKQUOTES.test(kept)) return pad(`\`${kept}\``, directive);
  return pad(plus ? escapeNonAscii(quoteText(kept)) : quoteText(kept), directive);
}
