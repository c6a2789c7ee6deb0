import { replaceCharacters } from '../../../value/replace-characters.js';
import { readTimestamp, resolvePlainScalar } from '../../../value/yaml-scalar.js';

/** Text that older readers of YAML would not take for a string. */
const OLD_WORD = /^(?:[yYnN]|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF|<<)$/;
const SEXAGESIMAL = /^[-+]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?$/;
const UNPRINTABLE = /[^\t\n -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/;
const LOOKS_LIKE_SYNTAX = /^(?:---|\.\.\.|[ #,[\]{}&*!|>'"%@`]|[-?](?: |$))|:(?: |$)| #| $|[\u2028\u2029]/;
const NEEDS_DOUBLE_QUOTES = /\t| [\u2028\u2029]|[\u2028\u2029] /;
const UNFIT_FOR_BLOCK = / (?:[\n\u2028\u2029]|$)/;
const NEEDS_ESCAPE = /["\\\u2028\u2029]|[^ -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/gu;
const LINE_START = /(?<=[\n\u2028\u2029])(?=[^\n\u2028\u2029])/g;
const SHORT_ESCAPES = new Map(
  Array.from('\0\x07\b\t\n\v\f\r\x1b"\\\xa0\u2028\u2029', (character, at) => [
    character,
    '0abtnvfre"\\_LP'[at],
  ]),
);

export const LINE_BREAK = /[\r\n\u2028\u2029]/;

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0)!;
  const [letter, digits] = code <= 0xff ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
  return `\\${SHORT_ESCAPES.get(character) ?? letter + code.toString(16).toUpperCase().padStart(digits, '0')}`;
}

function doubleQuoted(text: string): string {
  // After a leading byte order mark, OPA escapes every character.
  return `"${replaceCharacters(text, text.startsWith('\ufeff') ? /./gsu : NEEDS_ESCAPE, escapeCharacter)}"`;
}

function literalBlock(text: string, margin: string): string {
  const indentHint = /^[ \n\u2028\u2029]/.test(text) ? '2' : '';
  const [last, beforeLast] = [text.at(-1)!, text.at(-2) ?? '\n'];
  const chomping = !LINE_BREAK.test(last) ? '-' : LINE_BREAK.test(beforeLast) ? '+' : '';
  return `|${indentHint}${chomping}${`\n${text}`.replace(LINE_START, margin)}`;
}

function readsAsString(text: string): boolean {
  if (resolvePlainScalar(text) !== text || readTimestamp(text) !== undefined) return false;
  return !OLD_WORD.test(text) && !SEXAGESIMAL.test(text);
}

/** A string in the plainest style that reads back as itself. `margin` starts any further lines. */
export function printYamlString(text: string, margin: string): string {
  if (UNPRINTABLE.test(text)) return doubleQuoted(text);
  if (text.includes('\n'))
    return UNFIT_FOR_BLOCK.test(text) ? doubleQuoted(text) : literalBlock(text, margin);
  if (NEEDS_DOUBLE_QUOTES.test(text) || !readsAsString(text)) return doubleQuoted(text);
  return LOOKS_LIKE_SYNTAX.test(text) ? `'${text.replaceAll("'", "''").replace(LINE_START, margin)}'` : text;
}
