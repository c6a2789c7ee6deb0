import type { Command } from 'commander';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { compileProgram } from '../rego/program.js';
import { mergeSettings } from '../settings/merge.js';
import type { Declarations, SettingsOf } from '../settings/setting.js';
import { oneOf } from '../settings/types.js';
import { loadSources } from '../state/load/sources.js';
import { addFlags } from './flags.js';
import { printErrorLines } from './output.js';
import { compileSettings, inputsOf, pathSettings, programOptions } from './rego/compile-options.js';
import { ProblemReport } from './rego/problem-report.js';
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
} satisfies Declarations;

async function check(paths: readonly string[], settings: SettingsOf<typeof checkSettings>): Promise<number> {
  const report = new ProblemReport(settings.maxErrors);
  try {
    const sources = await loadSources(inputsOf(paths, settings), settings);
    report.addSources(sources.modules);
    compileProgram(sources.parsed, programOptions(settings));
    loadWasmPolicies(sources, new Sandbox());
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
    .argument('<paths...>', 'folders, policy and data files, or bundles')
    .action(async (paths: string[]) => {
      process.exitCode = await check(paths, mergeSettings(checkSettings, { flags }));
    });
}
