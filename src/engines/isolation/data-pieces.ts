import { lookupPath } from '../../value/lookup.js';
import { setOwn } from '../../value/object.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import type { DataPiece } from './messages.js';
import { packValue, unpackValue } from './pack.js';

type Container = PlainObject | Value[];

const VALUES_PER_PIECE = 20_000;

/** Counts the values inside `value`, but stops soon after `limit`. */
function countUpTo(limit: number, value: Value): number {
  let count = 1;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length && count <= limit; at++) count += countUpTo(limit - count, value[at]!);
  } else if (isPlainObject(value)) {
    for (const key in value) if ((count += countUpTo(limit - count, value[key]!)) > limit) break;
  }
  return count;
}

/** Cuts a document into pieces of a few milliseconds each, so that other callers are served between them. */
export function* cutIntoPieces(container: Container, path: DataPiece['path'] = []): Generator<DataPiece> {
  let members: Value[] = [];
  let room = VALUES_PER_PIECE;
  for (const key of Array.isArray(container) ? container.keys() : Object.keys(container)) {
    const value = (container as PlainObject)[key]!;
    const count = countUpTo(VALUES_PER_PIECE, value);
    const isLarge = count > VALUES_PER_PIECE;
    members.push(key, isLarge ? emptyLike(value) : value);
    if ((room -= count) > 0) continue;
    yield { path, members: packValue(members) };
    members = [];
    room = VALUES_PER_PIECE;
    if (isLarge) yield* cutIntoPieces(value as Container, [...path, key]);
  }
  if (members.length > 0) yield { path, members: packValue(members) };
}

const emptyLike = (value: Value): Container => (Array.isArray(value) ? [] : {});

export function addPiece(root: PlainObject, piece: DataPiece): void {
  const container = lookupPath(root, piece.path) as Container;
  const members = unpackValue(piece.members) as Value[];
  for (let at = 0; at < members.length; at += 2) {
    if (Array.isArray(container)) container.push(members[at + 1]!);
    else setOwn(container, members[at] as string, members[at + 1]!);
  }
}
