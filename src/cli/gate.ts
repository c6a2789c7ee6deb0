import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { readFacts } from '../gate/facts.js';
import { GitRepository } from '../gate/git/repository.js';
import { MergeGate, readSideBranch, type Verdict } from '../gate/merge-gate.js';
import { gateSettings } from '../gate/settings.js';
import { type Role, ROLES } from '../models/docstore/roles.js';
import { canonicalIdentity } from '../models/identity.js';
import { optionalString, requiredObject } from '../models/shape.js';
import { mergeSettings } from '../settings/merge.js';
import type { SettingsOf } from '../settings/setting.js';
import { loadSettings } from '../state/load/settings.js';
import { messageOf, PosternError } from '../value/errors.js';
import { parseJson } from '../value/parse-json.js';
import { printJson } from '../value/print-json.js';
import { decodeText } from '../value/text.js';
import type { PlainObject } from '../value/value.js';
import { addFlags } from './flags.js';
import { printErrorLines, printLines } from './output.js';

interface GateOptions {
  readonly git: string;
  readonly branch: string;
  readonly facts?: string;
  readonly actor?: string;
  readonly role?: Role;
  readonly repo?: string;
  readonly format: 'pretty' | 'json';
}

const SETTINGS = { ...gateSettings, ...loadSettings };
const EXIT = { mergeable: 0, blocked: 1, error: 2 };

const HELP = `
Exits 0 if the branch may be merged, 1 if it is blocked, and 2 on an error.

Example:
  postern gate --git . --branch feature/search --facts facts.json --actor ann@example.com`;

export function define(command: Command): void {
  const { dropStale, v0Compatible, maxModuleSize } = SETTINGS;
  const flags = addFlags(command, { dropStale, v0Compatible, maxModuleSize });
  command
    .requiredOption('--git <path>', 'the repository, bare or not')
    .requiredOption('--branch <name>', 'a branch, here or of origin; HEAD; or a commit id')
    .option('--facts <file>', 'JSON with the reviews, check runs and other facts; - for standard input')
    .option('--actor <email>', 'who would merge (default: actor in the facts)')
    .addOption(new Option('--role <role>', "the actor's role, for input.actor_roles").choices(ROLES))
    .option('--repo <name>', "input.repo (default: the folder's name)")
    .addOption(
      new Option('-f, --format <format>', 'how to print').choices(['pretty', 'json']).default('pretty'),
    )
    .addHelpText('after', HELP)
    // A mistake in the command line must not look like a blocked merge.
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.error))
    .action(async (options: GateOptions) => {
      try {
        const verdict = await judge(options, mergeSettings(SETTINGS, { flags }));
        printLines(options.format === 'json' ? [printJson(verdict, { indent: '  ' })] : describe(verdict));
        process.exitCode = verdict.mergeable ? EXIT.mergeable : EXIT.blocked;
      } catch (error) {
        printErrorLines([`error: ${messageOf(error)}`]);
        process.exitCode = EXIT.error;
      }
    });
}

async function judge(options: GateOptions, settings: SettingsOf<typeof SETTINGS>): Promise<Verdict> {
  const given = options.facts === undefined ? {} : readFactsFile(options.facts);
  const actor = options.actor ?? optionalString(given.actor, 'actor');
  const merge = {
    repo: options.repo ?? basename(resolve(options.git), '.git'),
    branch: readSideBranch(options.branch),
    actor: actor && canonicalIdentity(actor),
    role: options.role,
    facts: readFacts(given),
  };
  const main = await new GitRepository(options.git, settings, { isCheckout: true }).main();
  const sandbox = new Sandbox({ print: (line) => printErrorLines([line]) });
  return new MergeGate(sandbox, settings).judge(main, merge).finally(() => sandbox.close());
}

function readFactsFile(file: string): PlainObject {
  try {
    return requiredObject(parseJson(decodeText(readFileSync(file === '-' ? 0 : file))), 'the facts');
  } catch (error) {
    throw new PosternError('invalid_facts', `${file}: ${messageOf(error)}`);
  }
}

function describe({ policies, mergeable, bootstrap, draft, branch }: Verdict): string[] {
  const lines = policies.map(({ name, pass, reason }) => (pass ? `PASS ${name}` : `FAIL ${name}: ${reason}`));
  if (bootstrap) lines.push('main has no gates in .docstore/policy/ (bootstrap mode)');
  lines.push(mergeable ? `${branch} may be merged` : `${branch} is blocked${draft ? ': it is a draft' : ''}`);
  // A reason may quote a path, and a CI service takes some lines of a job's output for commands.
  return lines.map((line) => line.replace(/\p{Cc}/gu, (control) => encodeURIComponent(control)));
}
