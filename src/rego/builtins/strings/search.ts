import { hasSurrogates } from '../../../value/compare.js';
import { RegoSet } from '../../../value/rego-set.js';
import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily, type Specializer } from '../builtin.js';
import { elementTypeError, operandTypeError, stringOperand } from '../operands.js';
import { countCharacters } from './code-points.js';
import { contains, endsWith, startsWith, toByteString } from './raw-bytes.js';

type TextTest = (text: string, part: string) => boolean;

function stringsOperand(value: Value, position: number): readonly string[] {
  if (typeof value === 'string') return [value];
  const items = value instanceof RegoSet ? value.sortedItems() : value;
  if (!Array.isArray(items)) throw operandTypeError(position, value, 'string', 'set', 'array');
  for (const item of items)
    if (typeof item !== 'string') throw elementTypeError(position, value, item, 'string');
  return items as string[];
}

function anyMatch(context: BuiltinContext, texts: Value, parts: Value, matches: TextTest): boolean {
  const subjects = stringsOperand(texts, 1);
  const candidates = stringsOperand(parts, 2);
  for (const text of subjects) {
    context.spend(candidates.length);
    for (const part of candidates) if (matches(text, part)) return true;
  }
  return false;
}

/** Where `part` starts in `text`, in characters, up to `limit` times. Matches may overlap. */
function indexesOf(context: BuiltinContext, textOperand: Value, partOperand: Value, limit: number): number[] {
  const text = stringOperand(textOperand, 1).toWellFormed();
  const part = stringOperand(partOperand, 2).toWellFormed();
  if (part === '') throw new BuiltinError('empty search character');
  const indexes: number[] = [];
  const isPlain = !hasSurrogates(text);
  let counted = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) {
    if (indexes.push(isPlain ? at : (indexes.at(-1) ?? 0) + countCharacters(text, counted, at)) === limit)
      break;
    context.spend(1 + (part.length >> 4));
    counted = at;
  }
  return indexes;
}

export function countOccurrences(text: string, part: string): number {
  if (part === '') return countCharacters(text) + 1;
  if (!part.isWellFormed()) return countOccurrences(toByteString(text), toByteString(part));
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

export const stringSearch: BuiltinFamily = {
  contains: (_, text, part) => contains(stringOperand(text, 1), stringOperand(part, 2)),
  startswith: (_, text, prefix) => startsWith(stringOperand(text, 1), stringOperand(prefix, 2)),
  endswith: (_, text, suffix) => endsWith(stringOperand(text, 1), stringOperand(suffix, 2)),
  indexof: (context, text, part) => indexesOf(context, text, part, 1)[0] ?? -1,
  indexof_n: (context, text, part) => indexesOf(context, text, part, Infinity),
  'strings.count': (_, text, part) => countOccurrences(stringOperand(text, 1), stringOperand(part, 2)),
  'strings.any_prefix_match': (context, texts, prefixes) => anyMatch(context, texts, prefixes, startsWith),
  'strings.any_suffix_match': (context, texts, suffixes) => anyMatch(context, texts, suffixes, endsWith),
};

function isText(value: Value | undefined): value is string {
  return typeof value === 'string' && value.isWellFormed();
}

export const stringSearchSpecializers: Record<string, Specializer> = {
  contains: ([, part]) => (isText(part) ? (_, text) => stringOperand(text, 1).includes(part) : undefined),
  startswith: ([, part]) => (isText(part) ? (_, text) => stringOperand(text, 1).startsWith(part) : undefined),
  endswith: ([, part]) => (isText(part) ? (_, text) => stringOperand(text, 1).endsWith(part) : undefined),
};
