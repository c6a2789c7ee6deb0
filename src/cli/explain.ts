import { type Command, Option } from 'commander';
import { networkSettings } from '../engines/network/settings.js';
import { evalSettings } from '../engines/settings.js';
import { ACTIONS } from '../models/omnigraph/rules.js';
import { modelSettings } from '../models/settings.js';
import { mergeSettings } from '../settings/merge.js';
import { loadSettings } from '../state/load/settings.js';
import { PosternError } from '../value/errors.js';
import { printJson } from '../value/print-json.js';
import { printExplanation } from './explain/branch-explanation.js';
import { explainLocally, explainRemotely } from './explain/branch-question.js';
import { explainPath, type PathOptions } from './explain/path-question.js';
import { addFlags, collect } from './flags.js';
import { printLines } from './output.js';
import { inputSettings } from './rego/read-input.js';
import { type RunSettings, runSettings } from './run-settings.js';

interface ExplainOptions extends PathOptions {
  readonly actor?: string;
  readonly as?: string;
  readonly action?: string;
  readonly branch?: string;
  readonly targetBranch?: string;
  readonly server?: string;
  readonly token?: string;
}

const BRANCH_OPTIONS = ['actor', 'as', 'branch', 'targetBranch', 'server', 'token'] as const;

const HELP = `
Examples:
  postern explain authz/allow -i input.json -d policies
  postern explain --branch-policy policy.yaml --actor ann --action change --branch main`;

async function explainBranch(
  paths: string[],
  options: ExplainOptions,
  action: string,
  settings: RunSettings,
): Promise<string[]> {
  const actor = options.actor ?? options.as ?? settings.cliActor ?? settings.cliSection?.actor;
  const request = { ...options, action, actor };
  const explanation = await (options.server === undefined
    ? explainLocally([...paths, ...(options.data ?? [])], request, settings)
    : explainRemotely(options.server, options.token ?? settings.cliToken, request, settings));
  return [
    options.format === 'json' ? printJson(explanation, { indent: '  ' }) : printExplanation(explanation),
  ];
}

function onlyPathOf([path, ...others]: readonly string[], options: ExplainOptions): string {
  if (BRANCH_OPTIONS.some((name) => options[name] !== undefined))
    throw new PosternError('usage', "a question to a branch policy needs the option '--action <action>'");
  if (path === undefined || others.length > 0)
    throw new PosternError(
      'usage',
      'give one path and the policies, as in: postern explain authz/allow -i input.json -d policies',
    );
  return path;
}

export function define(command: Command): void {
  command
    .argument('[paths...]', 'the path of the decision; with --action, where to find the branch policy')
    .option(
      '-d, --data <path>',
      'load a folder, a bundle file, or a policy or data file; repeatable',
      collect,
    )
    .option('-b, --bundle <path>', 'load a folder or a file as a bundle; repeatable', collect);
  const inputFlags = addFlags(command, inputSettings);
  command
    .addOption(
      new Option('-f, --format <format>', 'how to print').choices(['pretty', 'json']).default('pretty'),
    )
    .option('--strict-builtin-errors', 'stop at the first error in a built-in function')
    .optionsGroup('A question to a branch policy:')
    .addOption(
      new Option('--action <action>', ACTIONS.join(', ')).conflicts(['input', 'stdinInput', 'bundle']),
    )
    .option('--actor <name>', 'who asks (default: the setting cli.actor)')
    .addOption(new Option('--as <name>', 'the same as --actor').conflicts('actor'))
    .option('--branch <name>', 'the branch that is read or changed')
    .option('--target-branch <name>', 'the branch that is created, deleted, merged into or given a schema')
    .option('--server <url>', 'ask a running server, where the token decides who the actor is')
    .option('--token <token>', 'the bearer token for --server (default: POSTERN_CLI_TOKEN)')
    .optionsGroup('As for postern run:');
  const { configFile, preferSource } = runSettings;
  const { timeoutMs, memoryBytes } = evalSettings;
  const shared = {
    configFile,
    preferSource,
    timeoutMs,
    memoryBytes,
    ...loadSettings,
    ...networkSettings,
    ...modelSettings,
  };
  const flags = addFlags(command, shared);
  command.addHelpText('after', HELP).action(async (paths: string[], options: ExplainOptions) => {
    const settings = mergeSettings(runSettings, { flags, environment: process.env });
    if (options.action !== undefined)
      return printLines(await explainBranch(paths, options, options.action, settings));
    const given = { ...options, ...mergeSettings(inputSettings, { flags: inputFlags }) };
    printLines(await explainPath(onlyPathOf(paths, options), given, settings));
  });
}
