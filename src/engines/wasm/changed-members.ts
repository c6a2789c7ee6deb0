import type { TextEdit } from '../../value/data-version.js';
import { ownValue } from '../../value/object.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';

interface Member {
  readonly path: readonly string[];
  /** `undefined` if it is gone. */
  readonly value: Value | undefined;
}

/**
 * What to write, in order, to follow `edits` and end at `root`. A module can only set and remove the members
 * of objects, so an edit inside an array replaces the array.
 */
export function changedMembers(edits: readonly TextEdit[], root: PlainObject): Member[] {
  const members = new Map<string, Member>();
  for (const edit of edits) {
    const path: string[] = [];
    let value: Value | undefined = root;
    for (const key of edit.path) {
      if (typeof key !== 'string' || !isPlainObject(value)) break;
      path.push(key);
      value = ownValue(value, key);
    }
    members.set(JSON.stringify(path), { path, value });
  }
  return [...members.values()];
}
