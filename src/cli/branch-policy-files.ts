import { statSync } from 'node:fs';
import { kindOf } from '../state/load/file-kind.js';
import { Problems } from '../state/load/problems.js';
import { readBytes, textOf } from '../state/load/read-file.js';
import type { LoadSettings } from '../state/load/settings.js';
import { walkFolder } from '../state/load/walk.js';

const POLICY_NAME = /(^|[-_./\\])policy\.ya?ml$/;

// The text is searched, not parsed, so that a policy with a misspelt key or broken YAML is still checked as one.
const POLICY_KEYS = /\b(protected_branches|(target_)?branch_scope)["']?\s*:|\bactors["']?\s*:[\s{"']*group\b/;

/**
 * The branch policies among some paths: each `branch-policy.yaml`, and each YAML file with a policy's own keys
 * that is named on the command line or called `policy.yaml`. The loader reports whatever cannot be read.
 */
export function findBranchPolicies(paths: readonly string[], settings: LoadSettings): string[] {
  const unreadable = new Problems();
  const isPolicy = (path: string): boolean =>
    kindOf(path) === 'branch-policy' ||
    (kindOf(path) === 'yaml' && POLICY_KEYS.test(textOf(readBytes(path, 'maxModuleSize', settings))));
  const candidates = paths.flatMap((path) => {
    if (!unreadable.attempt(path, () => statSync(path).isDirectory())) return path;
    const { files } = walkFolder(path, settings.ignore, unreadable);
    return files.map((file) => file.path).filter((name) => POLICY_NAME.test(name));
  });
  return [...new Set(candidates)].filter((path) => unreadable.attempt(path, () => isPolicy(path)));
}
