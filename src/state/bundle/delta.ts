import { isPlainObject, type Value } from '../../value/value.js';
import { FileFault } from '../load/problems.js';
import { parsePatchPath } from '../writes/patch.js';
import type { DeltaOperation } from './bundle.js';

/** Reads a `patch.json`. */
export function readDelta(content: Value): DeltaOperation[] {
  const operations = isPlainObject(content) ? (content.data ?? []) : undefined;
  if (!Array.isArray(operations)) throw new FileFault('expected {"data": [{op, path, value}]}');
  return operations.map((operation, at) => {
    const { op, path, value = null } = isPlainObject(operation) ? operation : {};
    if (op !== 'upsert' && op !== 'replace' && op !== 'remove')
      throw new FileFault(`data[${at}].op must be upsert, replace or remove`);
    const segments = typeof path === 'string' ? parsePatchPath(path) : undefined;
    if (!segments) throw new FileFault(`data[${at}].path must be a JSON pointer`);
    return { op, path: segments, value };
  });
}
