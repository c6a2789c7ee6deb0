import { lookup } from '../../value/lookup.js';
import { printRego } from '../../value/print-rego.js';
import { RegoSet } from '../../value/rego-set.js';
import { isObject, type Value } from '../../value/value.js';
import { keysOf } from '../runtime/collections.js';

export const LONGEST = 240;

export function shorten(text: string, longest: number = LONGEST): string {
  return text.length > longest ? `${text.slice(0, longest).toWellFormed()}…` : text;
}

/** The start of a value as Rego prints it. What would not fit is never printed. */
export function abbreviate(value: Value | undefined, longest: number = LONGEST): string {
  if (value === undefined) return 'undefined';
  let text = '';
  for (const piece of piecesOf(value, longest)) if ((text += piece).length > longest) break;
  return shorten(text, longest);
}

function* piecesOf(value: Value, longest: number): Generator<string> {
  if (Array.isArray(value)) yield* listed('[', value, (item) => piecesOf(item, longest), ']');
  else if (value instanceof RegoSet && value.size > 0)
    yield* listed('{', value.sortedItems(), (item) => piecesOf(item, longest), '}');
  else if (isObject(value)) {
    const entry = function* (key: Value): Generator<string> {
      yield* piecesOf(key, longest);
      yield ': ';
      yield* piecesOf(lookup(value, key)!, longest);
    };
    yield* listed('{', keysOf(value, true)!, entry, '}');
  } else yield printRego(typeof value === 'string' ? value.slice(0, longest) : value);
}

function* listed(
  open: string,
  items: readonly Value[],
  piecesOfItem: (item: Value) => Generator<string>,
  close: string,
): Generator<string> {
  yield open;
  for (const [at, item] of items.entries()) {
    if (at > 0) yield ', ';
    yield* piecesOfItem(item);
  }
  yield close;
}
