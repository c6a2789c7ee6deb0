import type { DataPath, Edit } from '../../value/data-draft.js';
import { lookup } from '../../value/lookup.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import type { PatchOperation } from './patch.js';
import { WriteError } from './write-error.js';

const INTEGER = /^[+-]?\d+$/;

/** The longest start of a path that exists, with its array indexes as numbers, and the value there. */
export function follow(root: PlainObject, path: readonly string[]): { found: DataPath; node: Value } {
  const found: (string | number)[] = [];
  let node: Value = root;
  for (const segment of path) {
    const key: string | number = Array.isArray(node) && INTEGER.test(segment) ? Number(segment) + 0 : segment;
    const child: Value | undefined = lookup(node, key);
    if (child === undefined) break;
    found.push(key);
    node = child;
  }
  return { found, node };
}

/** The edit that one operation of a patch comes to. */
export function editForPatch(root: PlainObject, { op, path, value }: PatchOperation): Edit {
  const last = path.at(-1);
  if (last === undefined) {
    if (op !== 'remove' && isPlainObject(value)) return { op: 'set', path, value };
    throw invalidPatch(op === 'remove' ? 'root cannot be removed' : 'root must be object');
  }
  const { found, node: parent } = follow(root, path.slice(0, -1));
  if (found.length < path.length - 1) throw notFound(path, parent, path[found.length]!);

  if (Array.isArray(parent)) {
    const index = last === '-' ? parent.length : INTEGER.test(last) ? Number(last) + 0 : -1;
    if (index < 0 || index > parent.length) throw notFound(path, parent, last);
    if (index === parent.length && op !== 'add') throw invalidPatch(`/${path.join('/')}: invalid patch path`);
    if (op === 'remove') return { op, path: [...found, index] };
    return { op: op === 'add' ? 'insert' : 'set', path: [...found, index], value };
  }
  if (!isPlainObject(parent) || (op !== 'add' && !Object.hasOwn(parent, last)))
    throw notFound(path, parent, last);
  return op === 'remove' ? { op, path: [...found, last] } : { op: 'set', path: [...found, last], value };
}

/** The edits of a PUT, which makes missing parents. Like OPA's, it inserts at an index of an array. */
export function editsForPut(root: PlainObject, path: readonly string[], value: Value): Edit[] {
  const { found, node } = follow(root, path);
  if (found.length === path.length) return [editForPatch(root, { op: 'add', path, value })];
  if (!isPlainObject(node)) {
    const blocked = path.slice(0, found.length).join('/');
    throw new WriteError('resource_conflict', `storage_write_conflict_error: /${blocked}`);
  }
  const missing = path.slice(found.length);
  return missing.map((_, at) => ({
    op: 'set',
    path: [...found, ...missing.slice(0, at + 1)],
    value: at === missing.length - 1 ? value : {},
  }));
}

export function editForDelete(root: PlainObject, path: readonly string[]): Edit {
  const { found, node } = follow(root, path);
  if (found.length < path.length) throw notFound(path, node, path[found.length]!);
  return editForPatch(root, { op: 'remove', path, value: null });
}

function invalidPatch(problem: string): WriteError {
  return new WriteError('invalid_parameter', `storage_invalid_patch_error: ${problem}`);
}

function notFound(path: readonly string[], parent: Value, segment: string): WriteError {
  const indexFault = INTEGER.test(segment) ? 'out of range' : 'must be integer';
  const problem = Array.isArray(parent)
    ? `/${path.join('/')}: array index ${indexFault}`
    : 'document does not exist';
  return new WriteError('resource_not_found', `storage_not_found_error: ${problem}`);
}
