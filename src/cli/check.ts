import type { Command } from 'commander';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { compileProgram } from '../rego/program.js';
import { mergeSettings } from '../settings/merge.js';
import type { Declarations, SettingsOf } from '../settings/setting.js';
import { oneOf } from '../settings/types.js';
import { loadFiles } from '../state/load/files.js';
import { LoadError, Problems } from '../state/load/problems.js';
import { loadSources, type Sources } from '../state/load/sources.js';
import { findBranchPolicies, requirePaths, withoutPolicies } from './branch-policy-files.js';
import { checkModels, modelCheckSettings } from './check-models.js';
import { addFlags } from './flags.js';
import { printErrorLines, printLines } from './output.js';
import { compileSettings, inputsOf, pathSettings, programOptions } from './rego/compile-options.js';
import { ProblemReport, problemsOf } from './rego/problem-report.js';
import { loadWasmPolicies } from './rego/wasm-bundles.js';

const checkSettings = {
  format: {
    name: 'format',
    short: 'f',
    type: oneOf('pretty', 'json'),
    default: 'pretty',
    help: 'how to write errors',
  },
  ...pathSettings,
  ...compileSettings,
  ...modelCheckSettings,
} satisfies Declarations;

type CheckSettings = SettingsOf<typeof checkSettings>;

/** Throws the faults of all kinds of policy together. */
async function checkAll(
  paths: readonly string[],
  settings: CheckSettings,
  report: ProblemReport,
): Promise<string[]> {
  const policies = findBranchPolicies(paths, settings);
  const { paths: others, excluded } = withoutPolicies(paths, policies);
  const inputs = { ...inputsOf(others, settings), excluded };
  let sources: Sources | undefined;
  let regoFault: unknown;
  try {
    sources = await loadSources(inputs, settings);
    report.addSources(sources.modules);
    compileProgram(sources.parsed, programOptions(settings));
    loadWasmPolicies(sources, new Sandbox());
  } catch (error) {
    regoFault = error;
  }
  const modelFaults = new Problems();
  const files = sources ?? (await loadFiles(inputs, settings, new Problems()));
  const lines = await checkModels(files, policies, settings, modelFaults);
  if (modelFaults.list.length > 0)
    throw new LoadError([...(regoFault ? problemsOf(regoFault) : []), ...modelFaults.list]);
  if (regoFault) throw regoFault;
  return lines;
}

async function check(paths: readonly string[], settings: CheckSettings): Promise<number> {
  requirePaths(paths, settings.branchPolicy, settings.accessPolicy, settings.zddcRoot);
  const report = new ProblemReport(settings.maxErrors);
  try {
    const lines = await checkAll(paths, settings, report);
    if (settings.format === 'pretty') printLines(lines);
    return 0;
  } catch (error) {
    const errors = report.jsonOf(error);
    printErrorLines([
      settings.format === 'json' ? JSON.stringify({ errors }, null, 2) : report.textOf(error),
    ]);
    return 1;
  }
}

export function define(command: Command): void {
  const flags = addFlags(command, checkSettings);
  command
    .argument('[paths...]', 'folders, policy and data files, or bundles')
    .addHelpText('after', '\nExample:\n  postern check --strict policies/')
    .action(async (paths: string[]) => {
      process.exitCode = await check(paths, mergeSettings(checkSettings, { flags }));
    });
}
