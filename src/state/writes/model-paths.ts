import { MODEL_PATHS } from '../../models/paths.js';
import { equal } from '../../value/compare.js';
import { messageOf, PosternError } from '../../value/errors.js';
import { lookupPath } from '../../value/lookup.js';
import type { PlainObject } from '../../value/value.js';
import type { Snapshot } from '../snapshot.js';

/**
 * Data at a model's path answers in the model's place, so to add, alter or remove it is to change policy.
 * Where Rego has replaced the model already, it is data like any other. `requireAdmin` throws to refuse.
 */
export function guardModelPaths(before: Snapshot, written: PlainObject, requireAdmin: () => void): void {
  const changed = Object.values(MODEL_PATHS).find((path) => {
    const [old, next] = [lookupPath(before.data.root, path), lookupPath(written, path)];
    const isSame = old === undefined || next === undefined ? old === next : equal(old, next);
    return !isSame && before.rules.find(path) === undefined;
  });
  if (!changed) return;
  try {
    requireAdmin();
  } catch (error) {
    if (!(error instanceof PosternError)) throw error;
    throw new PosternError(
      error.code,
      `data at ${changed.join('/')} replaces a built-in model, so this write changes policy: ${messageOf(error)}`,
    );
  }
}
