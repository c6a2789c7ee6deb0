import { compileModelPolicies, type ModelSources } from '../../models/policies.js';
import { parseModule } from '../../rego/syntax/parse.js';
import { type Files, type Inputs, loadFiles } from './files.js';
import { Problems } from './problems.js';
import { readBytes, type TextFile, textOf } from './read-file.js';
import type { LoadSettings } from './settings.js';

/** The paths that `--branch-policy` and `--access-policy` name. */
export interface PolicyPaths {
  readonly branchPolicy?: string;
  readonly accessPolicy?: string;
}

export interface ServerFiles extends Files, Omit<ModelSources, 'cedar'> {}

export function listPolicyPaths({ branchPolicy, accessPolicy }: PolicyPaths): string[] {
  return [branchPolicy, accessPolicy].filter((path) => path !== undefined);
}

/** Everything that a server reads from disk. Throws `LoadError`. */
export async function loadServerFiles(
  inputs: Inputs,
  settings: LoadSettings & PolicyPaths,
): Promise<ServerFiles> {
  const problems = new Problems();
  const excluded = [...(inputs.excluded ?? []), ...listPolicyPaths(settings)];
  const files = await loadFiles({ ...inputs, excluded }, settings, problems);
  const read = (name: string | undefined): TextFile | undefined =>
    name === undefined
      ? undefined
      : problems.attempt(name, () => ({ name, text: textOf(readBytes(name, 'maxModuleSize', settings)) }));
  const [found, second] = settings.branchPolicy === undefined ? files.branchPolicies : [];
  if (second)
    problems.add(second.name, `${found?.name} is a branch policy too: choose one with --branch-policy`);
  const named = {
    branchPolicy: read(settings.branchPolicy) ?? found,
    accessPolicy: read(settings.accessPolicy),
  };

  if (problems.list.length > 0) {
    // Nothing will be compiled, so this is the one chance to report the other files' faults as well.
    for (const source of [files, ...files.bundles].flatMap(({ modules }) => modules))
      problems.attempt(source.name, () => parseModule(source));
    problems.attempt('', () => compileModelPolicies({ ...named, cedar: files.cedarFiles }));
  }
  problems.throwIfAny();
  return { ...files, ...named };
}
