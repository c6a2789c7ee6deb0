import { objectEntries, objectFromEntries, objectGet, setOwn } from '../../value/object.js';
import { isObject, isPlainObject, type Value } from '../../value/value.js';
import type { RuleNode } from '../check/rule-tree.js';
import { EvalError, type Position } from '../errors.js';
import type { Callable, Surroundings } from './frame.js';

// Each of these applies one `with` modifier.

const copyOf = ({ input, data, replaced, mocks }: Surroundings): Surroundings => ({
  input,
  data,
  replaced,
  mocks,
});

export function withInput(
  outer: Surroundings,
  path: Value[],
  value: Value,
  location: Position,
): Surroundings {
  return { ...copyOf(outer), input: graft(outer.input, path, value, location) };
}

export function withData(
  outer: Surroundings,
  path: Value[],
  value: Value,
  location: Position,
  root: RuleNode,
): Surroundings {
  const node = root.find(path);
  const replaced = node ? new Set(outer.replaced).add(node) : outer.replaced;
  return { ...copyOf(outer), data: graft(outer.data, path, value, location), replaced };
}

export function withMock(outer: Surroundings, name: string, mock: Callable): Surroundings {
  return { ...copyOf(outer), mocks: new Map(outer.mocks).set(name, mock) };
}

export function alwaysGiving(value: Value): Callable {
  return () => value;
}

/** A copy of `document` with `value` at `path`. Whatever is in the way and is no object gives way. */
function graft(document: Value | undefined, path: readonly Value[], value: Value, location: Position): Value {
  const [key, ...rest] = path;
  if (key === undefined) return value;
  if (typeof key !== 'string') throw new EvalError('eval_conflict_error', 'bad document path', location);
  const object = isObject(document) ? document : {};
  const child = graft(objectGet(object, key), rest, value, location);
  if (!isPlainObject(object)) return objectFromEntries([...objectEntries(object), [key, child]]);
  const copy = { ...object };
  setOwn(copy, key, child);
  return copy;
}
