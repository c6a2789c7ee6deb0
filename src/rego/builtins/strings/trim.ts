import type { Builtin, BuiltinFamily } from '../builtin.js';
import { stringOperand } from '../operands.js';
import { widthAt } from './code-points.js';
import { endsWith, fromByteString, startsWith, toByteString } from './raw-bytes.js';

type IsCut = (character: string) => boolean;

const WHITE_SPACE = /\p{White_Space}/u;
/** Past this length, a set of the characters is cheaper than searching them. */
const SHORT_CUTSET = 32;

function trimStart(text: string, isCut: IsCut): string {
  let start = 0;
  while (start < text.length) {
    const next = start + widthAt(text, start);
    if (!isCut(text.slice(start, next))) break;
    start = next;
  }
  return text.slice(start);
}

function trimEnd(text: string, isCut: IsCut): string {
  let end = text.length;
  while (end > 0) {
    const previous = end - widthAt(text, end - 2);
    if (!isCut(text.slice(previous, end))) break;
    end = previous;
  }
  return text.slice(0, end);
}

function trimBoth(text: string, isCut: IsCut): string {
  return trimEnd(trimStart(text, isCut), isCut);
}

function isWhiteSpace(character: string): boolean {
  return WHITE_SPACE.test(character);
}

function memberOf(cutset: string): IsCut {
  if (cutset.length <= SHORT_CUTSET) return (character) => cutset.includes(character.toWellFormed());
  const members = new Set(cutset);
  return (character) => members.has(character.toWellFormed());
}

function withCutset(trim: typeof trimBoth): Builtin {
  return (_, text, cutset) => trim(stringOperand(text, 1), memberOf(stringOperand(cutset, 2).toWellFormed()));
}

function trimPrefix(text: string, prefix: string): string {
  if (!startsWith(text, prefix)) return text;
  if (prefix.isWellFormed()) return text.slice(prefix.length);
  return fromByteString(trimPrefix(toByteString(text), toByteString(prefix)));
}

function trimSuffix(text: string, suffix: string): string {
  if (!endsWith(text, suffix)) return text;
  if (suffix.isWellFormed()) return text.slice(0, text.length - suffix.length);
  return fromByteString(trimSuffix(toByteString(text), toByteString(suffix)));
}

export const stringTrimming: BuiltinFamily = {
  trim: withCutset(trimBoth),
  trim_left: withCutset(trimStart),
  trim_right: withCutset(trimEnd),
  trim_space: (_, text) => trimBoth(stringOperand(text, 1), isWhiteSpace),
  trim_prefix: (_, text, prefix) => trimPrefix(stringOperand(text, 1), stringOperand(prefix, 2)),
  trim_suffix: (_, text, suffix) => trimSuffix(stringOperand(text, 1), stringOperand(suffix, 2)),
};
