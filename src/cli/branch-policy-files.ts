import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { authSettings } from '../auth/settings.js';
import { modelSettings } from '../models/settings.js';
import type { Declarations, SettingsOf } from '../settings/setting.js';
import { kindOf } from '../state/load/file-kind.js';
import { Problems } from '../state/load/problems.js';
import { readBytes, textOf } from '../state/load/read-file.js';
import type { LoadSettings } from '../state/load/settings.js';
import { walkFolder } from '../state/load/walk.js';
import { PosternError } from '../value/errors.js';

export const policyFileSettings = {
  branchPolicy: modelSettings.branchPolicy,
  accessPolicy: authSettings.accessPolicy,
} satisfies Declarations;

type Settings = LoadSettings & Partial<SettingsOf<typeof policyFileSettings>>;

const POLICY_NAME = /(^|[-_./\\])policy\.ya?ml$/;

// The text is searched, not parsed, so that a policy with a misspelt key or broken YAML is still checked as one.
const RULE_KEYS = /\b(target_)?branch_scope["']?\s*:|\bactors["']?\s*:[\s{"']*group\b/;
const TOP_KEYS = /^(version|groups|protected_branches|rules)\s*:/gm;

/**
 * The branch policies that flags name, then those among the paths: each `branch-policy.yaml`, and each YAML file
 * with a policy's keys that is named outright or called `policy.yaml`. The loader reports what cannot be read.
 */
export function findBranchPolicies(paths: readonly string[], settings: Settings): string[] {
  const unreadable = new Problems();
  // With no Rego to read it, a file is less likely to be data.
  const enoughKeys = paths.every((path) => kindOf(path) === 'yaml') ? 2 : 4;
  const isPolicy = (path: string): boolean => {
    if (kindOf(path) !== 'yaml') return kindOf(path) === 'branch-policy';
    const content = textOf(readBytes(path, 'maxModuleSize', settings));
    return RULE_KEYS.test(content) || (content.match(TOP_KEYS)?.length ?? 0) >= enoughKeys;
  };
  const found = paths
    .flatMap((path) => {
      if (!unreadable.attempt(path, () => statSync(path).isDirectory())) return path;
      const { files } = walkFolder(path, settings.ignore, unreadable);
      return files.map((file) => file.path).filter((name) => POLICY_NAME.test(name));
    })
    .filter((path) => unreadable.attempt(path, () => isPolicy(path)));
  const all = [settings.branchPolicy ?? [], settings.accessPolicy ?? [], found].flat();
  return [...new Map(all.map((path) => [resolve(path), path])).values()];
}

/** For a command that can work from a flag alone. */
export function requirePaths(paths: readonly string[], ...flags: (string | undefined)[]): void {
  if (paths.length === 0 && flags.every((flag) => flag === undefined)) {
    throw new PosternError('usage', "missing required argument 'paths'");
  }
}

/** The paths to load so that these policies are not also taken for data. */
export function withoutPolicies(
  paths: readonly string[],
  policies: readonly string[],
): { paths: string[]; excluded: readonly string[] } {
  const resolved = new Set(policies.map((path) => resolve(path)));
  return { paths: paths.filter((path) => !resolved.has(resolve(path))), excluded: policies };
}
