import { hasSurrogates } from '../../../value/compare.js';
import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { elementTypeError, integerOperand, itemsOperand, stringOperand } from '../operands.js';
import { skipCharacters } from './code-points.js';
import { toLower, toUpper } from './letter-case.js';
import { fromByteString, fuseRawBytes, toByteString } from './raw-bytes.js';
import { countOccurrences } from './search.js';

/** Below this length a search in script beats the call into the engine's `split`. */
const SHORT_TEXT = 128;
const BYTES_PER_PIECE = 8;

function concat(context: BuiltinContext, delimiter: string, collection: Value): string {
  const items = itemsOperand(collection, 2);
  let length = 0;
  for (const item of items) {
    if (typeof item !== 'string') throw elementTypeError(2, collection, item, 'string');
    length += item.length + delimiter.length;
  }
  context.reserve(length);
  if (length > SHORT_TEXT) return fuseRawBytes(items.join(delimiter));
  let text = (items[0] ?? '') as string;
  for (let at = 1; at < items.length; at++) text += delimiter + (items[at] as string);
  return fuseRawBytes(text);
}

function split(context: BuiltinContext, text: string, delimiter: string): string[] {
  if (text.length > SHORT_TEXT) context.reserve(countOccurrences(text, delimiter) * BYTES_PER_PIECE);
  if (delimiter === '') return Array.from(text);
  if (!delimiter.isWellFormed()) return toByteString(text).split(toByteString(delimiter)).map(fromByteString);
  if (text.length > SHORT_TEXT) return text.split(delimiter);
  const pieces: string[] = [];
  let start = 0;
  for (let at; (at = text.indexOf(delimiter, start)) >= 0; start = at + delimiter.length) {
    pieces.push(text.slice(start, at));
  }
  pieces.push(text.slice(start));
  return pieces;
}

function substring(text: string, offset: number, length: number): string {
  if (offset < 0) throw new BuiltinError('negative offset');
  if (!hasSurrogates(text)) return text.slice(offset, length < 0 ? undefined : offset + length);
  const start = skipCharacters(text, 0, offset);
  const end = length < 0 ? text.length : skipCharacters(text, start, length);
  // Raw bytes survive in OPA only when nothing is cut.
  return offset === 0 && length >= 0 && end === text.length ? text : text.slice(start, end).toWellFormed();
}

export const stringReshaping: BuiltinFamily = {
  concat: (context, delimiter, collection) => concat(context, stringOperand(delimiter, 1), collection),
  split: (context, text, delimiter) => split(context, stringOperand(text, 1), stringOperand(delimiter, 2)),
  'strings.split_n': (context, text, delimiter, count) => {
    const pieces = split(context, stringOperand(text, 1), stringOperand(delimiter, 2));
    const kept = integerOperand(count, 3);
    return kept < 0 ? pieces.slice(kept) : pieces.slice(0, kept);
  },
  substring: (_, text, offset, length) =>
    substring(stringOperand(text, 1), integerOperand(offset, 2), integerOperand(length, 3)),
  lower: (_, text) => toLower(stringOperand(text, 1)),
  upper: (_, text) => toUpper(stringOperand(text, 1)),
  'strings.reverse': (context, text) =>
    fuseRawBytes(split(context, stringOperand(text, 1), '').reverse().join('')),
};
