import { compileCedar } from '../models/cedar/policy-set.js';
import { BranchPolicy } from '../models/omnigraph/branch-policy.js';
import { modelSettings } from '../models/settings.js';
import type { Declarations, SettingsOf } from '../settings/setting.js';
import { toggle } from '../settings/types.js';
import type { Files } from '../state/load/files.js';
import type { Problems } from '../state/load/problems.js';
import { readBytes, textOf } from '../state/load/read-file.js';
import type { LoadSettings } from '../state/load/settings.js';
import { ZddcTree } from '../state/zddc/tree.js';
import { policyFileSettings } from './branch-policy-files.js';
import { readCases } from './cases/read-cases.js';

export const modelCheckSettings = {
  ...policyFileSettings,
  printCedar: { name: 'print-cedar', type: toggle, help: 'print the Cedar that each branch policy becomes' },
  zddcRoot: { ...modelSettings.zddcRoot, help: 'check the .zddc files under this folder' },
} satisfies Declarations;

/** Leaves the faults of the models' files in `problems`, and gives lines that describe the sound ones. */
export async function checkModels(
  { cedarFiles, testFiles }: Files,
  branchPolicies: readonly string[],
  settings: SettingsOf<typeof modelCheckSettings> & LoadSettings,
  problems: Problems,
): Promise<string[]> {
  const lines: string[] = [];
  for (const name of branchPolicies) {
    problems.attempt(name, () => {
      const policy = new BranchPolicy({ name, text: textOf(readBytes(name, 'maxModuleSize', settings)) });
      const summary = `${name}: ${count(policy.actorCount, 'actor')}, ${count(policy.definition.rules.length, 'rule')}`;
      // As a comment, so that the whole output is Cedar.
      lines.push(...(settings.printCedar ? [`// ${summary}`, policy.toCedar()] : [summary]));
    });
  }
  if (cedarFiles.length > 0) problems.attempt('', () => compileCedar(cedarFiles));
  for (const file of testFiles) problems.attempt(file.name, () => readCases(file));

  const { zddcRoot } = settings;
  if (zddcRoot !== undefined)
    (await ZddcTree.open(zddcRoot, 0, (fault) => problems.add(zddcRoot, fault))).close();
  return lines;
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
