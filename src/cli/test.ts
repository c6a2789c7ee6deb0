import type { Command } from 'commander';
import { compileProgram } from '../rego/program.js';
import { mergeSettings } from '../settings/merge.js';
import { loadSources, type Sources } from '../state/load/sources.js';
import { findBranchPolicies, requirePaths, withoutPolicies } from './branch-policy-files.js';
import { addFlags } from './flags.js';
import { printErrorLines, printLines } from './output.js';
import { inputsOf, programOptions } from './rego/compile-options.js';
import { LocalRunner } from './rego/local-run.js';
import { ProblemReport } from './rego/problem-report.js';
import { Coverage, type CoverageReport, uncoveredLines } from './testing/coverage.js';
import { discoverTests } from './testing/discover.js';
import { explainFailures } from './testing/explain.js';
import { resultLines, resultsJson, summaryLines } from './testing/report.js';
import type { TestResult } from './testing/result.js';
import { runTest, type TestRun } from './testing/run-tests.js';
import { type TestSettings, testSettings } from './testing/settings.js';

const EXIT = { passed: 0, couldNotRun: 1, caseMismatch: 1, failed: 2 };

function isFailure({ verdict }: TestResult): boolean {
  return verdict === 'FAIL' || verdict === 'ERROR';
}

async function runRegoTests(
  sources: Sources,
  settings: TestSettings,
  coverage: Coverage | undefined,
): Promise<TestResult[]> {
  const { modules, tests } = discoverTests(sources.parsed);
  const harness = {
    program: compileProgram(modules, programOptions(settings)),
    runner: new LocalRunner(settings),
    data: sources.data,
    timeoutMs: settings.timeoutMs,
    observer: coverage,
  };
  const runs: TestRun[] = [];
  for (const test of tests)
    if (settings.run?.(`${test.package}.${test.name}`) ?? true) runs.push(await runTest(harness, test));
  return settings.format === 'json' && !coverage
    ? runs.map(({ result }) => result)
    : explainFailures(harness, runs);
}

function prettyLines(results: readonly TestResult[], verbose: boolean, problems: ProblemReport): string[] {
  if (results.length === 0) return [];
  return [
    ...results.flatMap((result) => resultLines(result, verbose, problems)),
    ...summaryLines(results, verbose),
  ];
}

/** Gives whether the threshold is met. */
function printCoverage(report: CoverageReport, { threshold = 0, verbose }: TestSettings): boolean {
  if (report.coverage >= threshold) printLines([JSON.stringify(report, null, 2)]);
  else
    printErrorLines([
      `Code coverage threshold not met: got ${report.coverage.toFixed(2)} instead of ${threshold.toFixed(2)}`,
      ...(verbose ? ['Lines not covered:', ...uncoveredLines(report).map((lines) => `\t${lines}`)] : []),
    ]);
  return report.coverage >= threshold;
}

async function runAndReport(
  paths: readonly string[],
  settings: TestSettings,
  problems: ProblemReport,
): Promise<number> {
  requirePaths(paths, settings.branchPolicy, settings.accessPolicy);
  const policies = findBranchPolicies(paths, settings);
  const { paths: others, excluded } = withoutPolicies(paths, policies);
  const sources = await loadSources({ ...inputsOf(others, settings), excluded }, settings);
  problems.addSources(sources.modules);
  const coverage = settings.coverage || settings.threshold ? new Coverage() : undefined;
  const regoResults = await runRegoTests(sources, settings, coverage);
  // Cases need every engine, which a run of Rego tests alone should not wait for.
  const cases =
    sources.testFiles.length + policies.length > 0 ? await import('./cases/run-case-files.js') : undefined;
  const results = regoResults.concat(
    (await cases?.runCaseFiles(paths, sources.testFiles, policies, settings)) ?? [],
  );
  if (results.length === 0 && settings.failOnEmpty) {
    printErrorLines(['no tests were run']);
    return EXIT.couldNotRun;
  }
  const hasFailed = results.some(isFailure);
  if (coverage && !hasFailed) {
    if (!printCoverage(coverage.report(sources.parsed), settings)) return EXIT.failed;
  } else if (settings.format === 'json' && !coverage) printLines([resultsJson(results, problems)]);
  else printLines(prettyLines(results, settings.verbose, problems));
  if (hasFailed && !regoResults.some(isFailure)) return EXIT.caseMismatch;
  // As in OPA, a failure keeps the coverage from being reported, and that is the fault it exits with.
  if (hasFailed) return coverage ? EXIT.couldNotRun : EXIT.failed;
  return !settings.exitZeroOnSkipped && results.some(({ verdict }) => verdict === 'SKIPPED')
    ? EXIT.failed
    : EXIT.passed;
}

export function define(command: Command): void {
  const flags = addFlags(command, testSettings);
  command
    .argument('[paths...]', 'folders, policy and data files, or bundles')
    .addHelpText('after', '\nExample:\n  postern test --verbose policies/')
    .action(async (paths: string[]) => {
      const settings = mergeSettings(testSettings, { flags });
      const problems = new ProblemReport(settings.maxErrors);
      process.exitCode = await runAndReport(paths, settings, problems).catch((error: unknown) => {
        printErrorLines([problems.textOf(error)]);
        return EXIT.couldNotRun;
      });
    });
}
