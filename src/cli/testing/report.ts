import { stringToBytes } from '../../value/bytes.js';
import { printable, type ProblemReport } from '../rego/problem-report.js';
import { type Case, sortedCases } from './cases.js';
import type { TestResult, Verdict } from './result.js';

const RULE = '-'.repeat(80);
const VERDICTS: readonly Verdict[] = ['PASS', 'FAIL', 'SKIPPED', 'ERROR'];
const NS_PER_MS = 1_000_000;

function formatDuration(ms: number): string {
  const [amount, unit] = ms < 1 ? [ms * 1000, 'µs'] : ms < 1000 ? [ms, 'ms'] : [ms / 1000, 's'];
  return Number(amount.toFixed(3)) + unit;
}

function headline({ package: owner, name, verdict, durationMs }: TestResult): string {
  return `${owner}.${name}: ${verdict}${verdict === 'SKIPPED' ? '' : ` (${formatDuration(durationMs)})`}`;
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line.replaceAll('\n', '\n  ')}`);
}

function caseLines(cases: TestResult['cases'], verbose: boolean): string[] {
  return indent(
    sortedCases(cases)
      .filter(([, { failed }]) => failed || verbose)
      .flatMap(([name, inner]) => [
        `${name}: ${inner.failed ? 'FAIL' : 'PASS'}`,
        ...caseLines(inner.cases, verbose),
      ]),
  );
}

/** Without `verbose`, a test that passed has no lines. */
export function resultLines(result: TestResult, verbose: boolean, problems: ProblemReport): string[] {
  const { location, verdict, cases, error, output = [] } = result;
  if (verdict === 'PASS' && !verbose) return [];
  return [
    `${location.file}:${location.row}:`,
    headline(result),
    ...caseLines(cases, verbose),
    ...(output.length > 0 ? ['', ...indent(output), ''] : []),
    ...(error ? indent([problems.describe(error)]) : []),
  ].map(printable);
}

/** A test with cases counts once for each. */
function countedVerdicts(verdict: Verdict, cases: TestResult['cases']): Verdict[] {
  if (!cases?.size) return [verdict];
  return [...cases.values()].flatMap((inner) => countedVerdicts(inner.failed ? 'FAIL' : 'PASS', inner.cases));
}

/** Why each failure failed, then the counts. */
export function summaryLines(results: readonly TestResult[], verbose: boolean): string[] {
  const failures = results
    .filter(({ explanation }) => explanation)
    .flatMap((result) => [headline(result), '', ...indent(result.explanation!), ''].map(printable));
  const verdicts = results.flatMap(({ verdict, cases }) => countedVerdicts(verdict, cases));
  const counts = VERDICTS.map((wanted) => ({
    wanted,
    count: verdicts.filter((verdict) => verdict === wanted).length,
  }));
  const hasDetail = results.some(({ verdict }) => verbose || verdict !== 'PASS');
  return [
    ...(failures.length > 0 ? [RULE, 'FAILURES', RULE, ...failures] : []),
    ...(hasDetail ? [RULE] : []),
    ...counts
      .filter(({ count }) => count > 0)
      .map(({ wanted, count }) => `${wanted}: ${count}/${verdicts.length}`),
  ];
}

function casesJson(cases: ReadonlyMap<string, Case> | undefined): object | undefined {
  if (!cases?.size) return undefined;
  return Object.fromEntries(
    sortedCases(cases).map(([name, inner]) => [
      name,
      { name, fail: inner.failed || undefined, sub_results: casesJson(inner.cases) },
    ]),
  );
}

export function resultsJson(results: readonly TestResult[], problems: ProblemReport): string {
  const items = results.map(({ location: { file, row, col }, verdict, error, output = [], ...result }) => ({
    location: { file, row, col },
    package: result.package,
    name: result.name,
    fail: verdict === 'FAIL' || undefined,
    error: error && problems.json(error),
    skip: verdict === 'SKIPPED' || undefined,
    duration: Math.round(result.durationMs * NS_PER_MS),
    output: output.length > 0 ? stringToBytes(`${output.join('\n')}\n`).toString('base64') : undefined,
    sub_results: casesJson(result.cases),
  }));
  return JSON.stringify(items, null, 2);
}
