import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { networkSettings } from '../engines/network/settings.js';
import { compileProgram, type QueryOptions } from '../rego/program.js';
import type { RegoVersion } from '../rego/syntax/ast.js';
import { parseModule, parseQuery } from '../rego/syntax/parse.js';
import { mergeSettings } from '../settings/merge.js';
import { type Declarations, SettingsError, type SettingsOf } from '../settings/setting.js';
import { duration, oneOf, text, toggle } from '../settings/types.js';
import { loadSources } from '../state/load/sources.js';
import { decodeText } from '../value/text.js';
import { addFlags, collect } from './flags.js';
import { printErrorLines, printLines } from './output.js';
import { compileSettings, programOptions } from './rego/compile-options.js';
import { jsonReport, PLAIN_FORMATS, type QueryResult } from './rego/eval-formats.js';
import { LocalRunner } from './rego/local-run.js';
import { ProblemReport } from './rego/problem-report.js';
import { inputSettings, readInput } from './rego/read-input.js';
import { askWasm } from './rego/wasm-bundles.js';

const evalCommandSettings = {
  ...inputSettings,
  stdin: { name: 'stdin', type: toggle, help: 'read the query from standard input' },
  package: { name: 'package', type: text('path'), help: 'evaluate the query inside this package' },
  format: {
    name: 'format',
    short: 'f',
    type: oneOf('json', 'values', 'bindings', 'pretty', 'raw', 'discard'),
    default: 'json',
    help: 'how to write the result',
  },
  fail: { name: 'fail', type: toggle, help: 'exit with 1 if the result is undefined' },
  failDefined: { name: 'fail-defined', type: toggle, help: 'exit with 1 if the result is defined' },
  strictBuiltinErrors: {
    name: 'strict-builtin-errors',
    type: toggle,
    help: 'stop at the first error in a built-in function',
  },
  showBuiltinErrors: {
    name: 'show-builtin-errors',
    type: toggle,
    help: 'list the errors in built-in functions, and go on',
  },
  timeoutMs: { name: 'timeout', type: duration, help: 'longest that the evaluation may take' },
  ...compileSettings,
  ...networkSettings,
} satisfies Declarations;

/** Flags that repeat, and whose values may hold commas. */
interface Lists {
  readonly data?: string[];
  readonly bundle?: string[];
  readonly import?: string[];
}

type Settings = SettingsOf<typeof evalCommandSettings> & Lists;

const EXIT_ERROR = 2;

function checkUsage(query: string | undefined, settings: Settings): void {
  const conflicts: Array<[boolean, string]> = [
    [query === undefined && !settings.stdin, 'specify query argument or --stdin'],
    [query !== undefined && settings.stdin, 'specify query argument or --stdin but not both'],
    [settings.stdin && settings.stdinInput, 'specify --stdin or --stdin-input but not both'],
    [settings.fail && settings.failDefined, 'specify --fail or --fail-defined but not both'],
  ];
  const conflict = conflicts.find(([applies]) => applies);
  if (conflict) throw new SettingsError(conflict[1]);
}

/** `--package` and `--import` are parsed as the top of a module. */
function queryScope(settings: Settings, report: ProblemReport): QueryOptions & { version: RegoVersion } {
  const version: RegoVersion = settings.v0Compatible ? 0 : 1;
  const lines = [
    `package ${settings.package ?? 'query'}`,
    ...(settings.import ?? []).map((path) => `import ${path}`),
  ];
  const source = { name: 'flags', text: lines.join('\n'), version };
  report.addSources([source]);
  const header = parseModule(source);
  return { version, imports: header.imports, ...(settings.package && { package: header.package.path }) };
}

async function evaluate(query: string, settings: Settings, report: ProblemReport): Promise<QueryResult> {
  const input = await readInput(settings, settings);
  const sources = await loadSources({ paths: settings.data ?? [], bundlePaths: settings.bundle }, settings);
  report.addSources([...sources.modules, { name: '', text: query }]);
  const scope = queryScope(settings, report);
  const { strictBuiltinErrors, timeoutMs } = settings;
  const task = { input, data: sources.data, strictBuiltinErrors, timeoutMs: timeoutMs || Infinity };
  if (sources.bundles.some(({ wasmModules }) => wasmModules.length > 0)) {
    const body = parseQuery(query, scope);
    const value = await askWasm(sources, body, task, settings);
    return {
      text: query,
      body,
      solutions: value === undefined ? [] : [{ bindings: {}, values: [value] }],
      builtinErrors: [],
    };
  }
  const options = programOptions(settings);
  const prepared = compileProgram(sources.parsed, options).prepareQuery(query, { ...options, ...scope });
  const outcome = await new LocalRunner(settings).run(task, (evaluation) => prepared.evaluate(evaluation));
  printErrorLines(outcome.transcript.printed);
  if (outcome.error) throw outcome.error;
  const { builtinErrors } = outcome.transcript;
  return { text: query, body: prepared.body, solutions: outcome.result, builtinErrors };
}

async function evaluateAndPrint(query: string | undefined, settings: Settings): Promise<number> {
  const { format } = settings;
  const report = new ProblemReport();
  try {
    const result = await evaluate(query ?? decodeText(await buffer(process.stdin)), settings, report);
    const errors = settings.showBuiltinErrors ? result.builtinErrors : [];
    if (format === 'json')
      printLines([
        jsonReport(
          result,
          errors.map((problem) => report.json(problem)),
        ),
      ]);
    else printLines(PLAIN_FORMATS[format](result));
    if (format !== 'json' && errors.length > 0) printErrorLines([report.text(errors)]);
    return (result.solutions.length > 0 ? settings.failDefined : settings.fail) ? 1 : 0;
  } catch (error) {
    if (format === 'json') printLines([jsonReport(undefined, report.jsonOf(error))]);
    else printErrorLines([report.textOf(error)]);
    return EXIT_ERROR;
  }
}

export function define(command: Command): void {
  command
    .argument('[query]', 'a Rego query, such as data.authz.allow')
    .addHelpText('after', '\nExample:\n  postern eval -d policies/ -i input.json data.authz.allow')
    .option('-d, --data <path>', 'load a folder, or a policy or data file; repeatable', collect)
    .option('-b, --bundle <path>', 'load a bundle; repeatable', collect)
    .option('--import <path>', 'import this for the query; repeatable', collect);
  const flags = addFlags(command, evalCommandSettings);
  command.action(async (query: string | undefined, lists: Lists) => {
    const settings = { ...lists, ...mergeSettings(evalCommandSettings, { flags }) };
    checkUsage(query, settings);
    process.exitCode = await evaluateAndPrint(query, settings);
  });
}
