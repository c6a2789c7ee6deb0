import { findDataConflicts } from '../../rego/check/conflicts.js';
import { buildRuleTree } from '../../rego/check/rule-tree.js';
import type { Module, SourceFile } from '../../rego/syntax/ast.js';
import { parseModule } from '../../rego/syntax/parse.js';
import { checkOverlaps, mountBundles } from '../bundle/mount.js';
import { checkPackages } from '../bundle/packages.js';
import { type Files, type Inputs, loadFiles } from './files.js';
import { Problems } from './problems.js';
import type { LoadSettings } from './settings.js';

/** As `Files`, but the lists and the data include those of the bundles. */
export interface Sources extends Files {
  /** `modules`, parsed. */
  readonly parsed: readonly Module[];
}

/** Reads policies and data for a command that runs once. Throws a `LoadError` with every fault. */
export async function loadSources(inputs: Inputs, settings: LoadSettings): Promise<Sources> {
  const problems = new Problems();
  const files = await loadFiles(inputs, settings, problems);
  const { bundles } = files;
  checkOverlaps(bundles, problems);
  const parseAll = (sources: readonly SourceFile[]): Module[] =>
    sources.flatMap((source) => problems.attempt(source.name, () => parseModule(source)) ?? []);
  const parsed = parseAll(files.modules).concat(
    bundles.flatMap((bundle) => {
      const modules = parseAll(bundle.modules);
      checkPackages(bundle, modules, problems);
      return modules;
    }),
  );
  const data = mountBundles(files.data, bundles);
  problems.list.push(...findDataConflicts(buildRuleTree(parsed), data));
  problems.throwIfAny();
  return {
    ...files,
    parsed,
    data,
    modules: parsed.map(({ source }) => source),
    testFiles: [files, ...bundles].flatMap(({ testFiles }) => testFiles),
    cedarFiles: [files, ...bundles].flatMap(({ cedarFiles }) => cedarFiles),
  };
}
