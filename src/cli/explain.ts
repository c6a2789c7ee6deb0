import { type Command, Option } from 'commander';
import { ACTIONS } from '../models/omnigraph/rules.js';
import { mergeSettings } from '../settings/merge.js';
import { printJson } from '../value/print-json.js';
import { printExplanation } from './explain/branch-explanation.js';
import { explainLocally, explainRemotely } from './explain/branch-question.js';
import { addFlags } from './flags.js';
import { printLines } from './output.js';
import { runSettings } from './run-settings.js';

interface ExplainOptions {
  readonly actor?: string;
  readonly as?: string;
  readonly action: string;
  readonly branch?: string;
  readonly targetBranch?: string;
  readonly server?: string;
  readonly token?: string;
  readonly format: 'pretty' | 'json';
}

const HELP = `
Example:
  postern explain --branch-policy policy.yaml --actor ann --action change --branch main`;

export function define(command: Command): void {
  const flags = addFlags(command, {
    branchPolicy: runSettings.branchPolicy,
    configFile: runSettings.configFile,
  });
  command
    .argument('[paths...]', 'where to find the branch policy, without --branch-policy')
    .option('--actor <name>', 'who asks (default: the setting cli.actor)')
    .addOption(new Option('--as <name>', 'the same as --actor').conflicts('actor'))
    .requiredOption('--action <action>', ACTIONS.join(', '))
    .option('--branch <name>', 'the branch that is read or changed')
    .option('--target-branch <name>', 'the branch that is created, deleted, merged into or given a schema')
    .option('--server <url>', 'ask a running server, where the token decides who the actor is')
    .option('--token <token>', 'the bearer token for --server (default: POSTERN_CLI_TOKEN)')
    .addOption(
      new Option('-f, --format <format>', 'how to print').choices(['pretty', 'json']).default('pretty'),
    )
    .addHelpText('after', HELP)
    .action(async (paths: string[], options: ExplainOptions) => {
      const settings = mergeSettings(runSettings, { flags, environment: process.env });
      const actor = options.actor ?? options.as ?? settings.cliActor ?? settings.cliSection?.actor;
      const request = { ...options, actor };
      const explanation = await (options.server === undefined
        ? explainLocally(paths, request, settings)
        : explainRemotely(options.server, options.token ?? settings.cliToken, request, settings));
      const text =
        options.format === 'json' ? printJson(explanation, { indent: '  ' }) : printExplanation(explanation);
      printLines([text]);
    });
}
