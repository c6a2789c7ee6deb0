import { MODEL_PATHS } from '../../models/paths.js';
import { equal } from '../../value/compare.js';
import { messageOf, PosternError } from '../../value/errors.js';
import { lookupPath } from '../../value/lookup.js';
import type { PlainObject } from '../../value/value.js';
import type { Snapshot } from '../snapshot.js';

const POLICY_PATHS = [...Object.values(MODEL_PATHS), ['system', 'log', 'drop'], ['system', 'log', 'mask']];

/**
 * Data at the path of a model, or of a rule that hides decision logs, answers in its place, so to add, alter or
 * remove it is to change policy. Where Rego is there already, it is data like any other. `requireAdmin` throws to refuse.
 */
export function guardPolicyPaths(before: Snapshot, written: PlainObject, requireAdmin: () => void): void {
  const changed = POLICY_PATHS.find((path) => {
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
      `data at ${changed.join('/')} replaces a built-in model or a rule, so this write changes policy: ${messageOf(error)}`,
    );
  }
}
