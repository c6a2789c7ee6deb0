import { ObjectBuilder, objectGet } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { ValueTable } from '../../value/value-table.js';
import { isObject, typeName, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { BuiltinFamily } from './builtin.js';
import { keysOf } from './objects.js';
import { objectOperand, operandError, operandTypeError } from './operands.js';

/** A JSON pointer whose leading slash is optional, or an array of keys. */
export function parsePath(path: Value): readonly Value[] {
  if (Array.isArray(path)) return path;
  if (typeof path !== 'string') {
    throw operandError(
      2,
      `must be one of {set, array} containing string paths or array of path segments but got ${typeName(path)}`,
    );
  }
  if (path === '') return [];
  return path
    .replace(/^\/+/, '')
    .split('/')
    .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Paths as a tree. Where one path ends, it covers all the longer ones. */
class PathTree {
  readonly children = new ValueTable<PathTree>();
  isEnd = false;

  add(path: readonly Value[]): void {
    if (path.length === 0) return;
    const last = path.reduce<PathTree>((node, key) => node.#childAt(key), this);
    last.isEnd = true;
  }

  #childAt(key: Value): PathTree {
    let child = this.children.get(key);
    if (!child) this.children.set(key, (child = new PathTree()));
    return child;
  }
}

function pathsOperand(context: BuiltinContext, value: Value): PathTree {
  if (!Array.isArray(value) && !(value instanceof RegoSet)) throw operandTypeError(2, value, 'set', 'array');
  const tree = new PathTree();
  for (const item of Array.isArray(value) ? value : value.sortedItems()) {
    const path = parsePath(item);
    context.spend(5 * path.length);
    tree.add(path);
  }
  return tree;
}

/** A copy that has only what the paths lead to, if `keeps`, and otherwise all but that. */
function select(context: BuiltinContext, value: Value, paths: PathTree, keeps: boolean): Value {
  const selectAt = (key: Value, item: Value): Value | undefined => {
    const below = paths.children.get(key);
    if (below && !below.isEnd) return select(context, item, below, keeps);
    return (below !== undefined) === keeps ? item : undefined;
  };
  if (isObject(value)) {
    const selected = new ObjectBuilder();
    for (const key of keysOf(context, value)) {
      const item = selectAt(key, objectGet(value, key)!);
      if (item !== undefined) selected.set(key, item);
    }
    return selected.build();
  }
  if (value instanceof RegoSet) {
    context.spend(value.size);
    return RegoSet.from(
      value
        .sortedItems()
        .map((item) => selectAt(item, item))
        .filter((item) => item !== undefined),
    );
  }
  if (!Array.isArray(value)) return value;
  context.spend(value.length);
  return value.map((item, at) => selectAt(String(at), item)).filter((item) => item !== undefined);
}

export const jsonPaths: BuiltinFamily = {
  'json.filter': (context, value, paths) =>
    select(context, objectOperand(value, 1), pathsOperand(context, paths), true),
  'json.remove': (context, value, paths) =>
    select(context, objectOperand(value, 1), pathsOperand(context, paths), false),
};
