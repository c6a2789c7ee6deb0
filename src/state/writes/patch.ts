import { fieldOf } from '../../value/envelope.js';
import { isPlainObject, type Value } from '../../value/value.js';
import { WriteError } from './write-error.js';

export interface PatchOperation {
  readonly op: 'add' | 'replace' | 'remove';
  readonly path: readonly string[];
  readonly value: Value;
}

/** Reads a JSON Patch whose paths are relative to `base`. */
export function readPatch(base: readonly string[], patch: Value): PatchOperation[] {
  if (patch === null) return [];
  if (!Array.isArray(patch) || !patch.every(isPlainObject))
    throw new WriteError('invalid_parameter', 'a patch must be an array of {op, path, value}');
  return patch.map((entry) => {
    const [op = '', path, value = null] = ['op', 'path', 'value'].map((name) => fieldOf(entry, name));
    if (op !== 'add' && op !== 'replace' && op !== 'remove')
      throw new WriteError(
        'invalid_parameter',
        `bad patch operation: ${typeof op === 'string' ? op : 'not a string'}`,
      );
    const pointer = path ?? '';
    if (typeof pointer !== 'string')
      throw new WriteError('invalid_parameter', 'bad patch path: not a string');
    const segments = parsePatchPath(pointer);
    if (!segments) throw new WriteError('invalid_parameter', `bad patch path: ${pointer}`);
    return { op, path: [...base, ...segments], value };
  });
}

/** A JSON pointer as OPA reads it: outer slashes are optional, and segments are percent-decoded first. */
export function parsePatchPath(pointer: string): string[] | undefined {
  const segments = pointer.split('/');
  const inner = segments.slice(Math.max(segments.findIndex(Boolean), 0), segments.findLastIndex(Boolean) + 1);
  try {
    return inner.map((segment) => decodeURIComponent(segment).replaceAll('~1', '/').replaceAll('~0', '~'));
  } catch {
    return undefined;
  }
}
