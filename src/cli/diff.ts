import { type Command, Option } from 'commander';
import { Tally } from '../decision/replay/tally.js';
import { mergeSettings } from '../settings/merge.js';
import type { Declarations } from '../settings/setting.js';
import { integer } from '../settings/types.js';
import { isBundleUrl } from '../state/remote/bundle-source.js';
import { messageOf, PosternError } from '../value/errors.js';
import { candidateSettings, candidateSettingsIn } from './candidate-settings.js';
import { replayFiles } from './diff/replay-files.js';
import { jsonReport, textReport } from './diff/report.js';
import { addFlags, collect } from './flags.js';
import { withLocalDecider } from './local-decider.js';
import { printLines } from './output.js';
import { readRunSettings, type RunSettings, runSettings } from './run-settings.js';

interface DiffOptions {
  readonly log: string[];
  readonly data?: string[];
  readonly bundle?: string[];
  readonly format: keyof typeof REPORTS;
}

const REPORTS = { pretty: textReport, text: textReport, json: jsonReport };
const EXIT = { same: 0, flipped: 1, error: 2 };

const reportSettings = {
  examples: {
    name: 'examples',
    type: integer(0),
    default: '3',
    help: 'most examples to show for each group',
  },
} satisfies Declarations;

const HELP = `
Exits with 0 if no decision flips, with 1 if any does, and with 2 on an error or if nothing could be replayed.

Examples:
  postern diff --log decisions.jsonl -d new-policies/
  kubectl logs deploy/opa | postern diff --log - -b bundle.tar.gz --format json`;

export function define(command: Command): void {
  command
    .requiredOption(
      '-l, --log <files...>',
      "decision logs, Postern's or OPA's, which may be gzipped; - is standard input",
    )
    .option(
      '-d, --data <path>',
      'load a folder, a bundle file, or a policy or data file; repeatable',
      collect,
    )
    .addOption(
      new Option('-b, --bundle <path>', 'load a folder or a file as a bundle; repeatable')
        .argParser<string[]>(collect)
        .conflicts('data'),
    )
    .addOption(
      new Option('-f, --format <format>', 'how to print').choices(Object.keys(REPORTS)).default('pretty'),
    );
  const reportFlags = addFlags(command, reportSettings);
  command.optionsGroup('As for postern run:');
  const flags = addFlags(command, { configFile: runSettings.configFile, ...candidateSettings });
  command
    .addHelpText('after', HELP)
    // Commander's own status for an error is 1, which here means a flip.
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.error))
    .action(async (options: DiffOptions) => {
      try {
        const tally = new Tally(mergeSettings(reportSettings, { flags: reportFlags }).examples);
        await replayAll(options, readRunSettings(flags).settings, tally);
        if (tally.events > 0) printLines(REPORTS[options.format](tally));
        process.exitCode = exitCodeOf(tally);
      } catch (error) {
        process.stderr.write(`error: ${messageOf(error)}\n`);
        process.exitCode = EXIT.error;
      }
    });
}

function replayAll({ log, data, bundle }: DiffOptions, settings: RunSettings, tally: Tally): Promise<void> {
  const paths = data ?? bundle;
  if (!paths) throw new PosternError('usage', 'name the new policies with --data or --bundle');
  if (paths.some(isBundleUrl))
    throw new PosternError('usage', 'diff never uses the network: download the bundle, and name the file');
  const { configFile } = settings;
  const given = { ...candidateSettingsIn(settings), configFile, bundle: bundle !== undefined };
  return withLocalDecider({ paths, excluded: log, isOffline: true }, given, ({ decider }) =>
    replayFiles(log, decider, tally),
  );
}

function exitCodeOf({ events, replayed, flipped }: Tally): number {
  if (events === 0)
    throw new PosternError(
      'nothing_replayed',
      'the log holds no decisions in JSON: record some with --decision-log-file or --set decision_logs.console=true',
    );
  if (replayed === 0)
    throw new PosternError('nothing_replayed', 'no event could be replayed, so nothing was compared');
  return flipped > 0 ? EXIT.flipped : EXIT.same;
}
