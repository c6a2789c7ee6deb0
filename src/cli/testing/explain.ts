import { describeProblem } from '../../rego/errors.js';
import { abbreviate } from '../../rego/explain/abbreviate.js';
import type { Finding } from '../../rego/explain/finding.js';
import type { TestResult } from './result.js';
import type { Harness, TestRun } from './run-tests.js';

const MOST_LINES = 12;
const LONGEST_VALUE = 2000;

async function failedExpression(
  { program, runner, data, timeoutMs }: Harness,
  { test, outcome }: TestRun,
): Promise<Finding | undefined> {
  const task = { input: undefined, data, timeoutMs, recollections: outcome?.recollections };
  const found = await runner.run(task, (evaluation) =>
    program.failedExpression(test.rule, evaluation, LONGEST_VALUE),
  );
  return found.error ? undefined : found.result;
}

async function causeLines(harness: Harness, run: TestRun): Promise<string[]> {
  const { test, outcome, result } = run;
  const value = outcome && !outcome.error ? outcome.result : undefined;
  const failed = value === undefined || result.cases ? await failedExpression(harness, run) : undefined;
  if (!failed) return [`its value is ${abbreviate(value, LONGEST_VALUE)}, not true`];
  const { file, row, last_row: lastRow } = failed.location!;
  const lines =
    row === lastRow ? [failed.text] : test.module.source.text.split(/\r?\n/).slice(row - 1, lastRow);
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '…'] : lines;
  return [
    `${file}:${row}:`,
    ...shown.map((line, at) => (at === 0 ? `  \t${line.trimStart()}` : `  ${line}`)),
    ...(failed.values ?? []).map((operand) => `  ${operand.name} is ${operand.value}`),
  ];
}

async function explain(harness: Harness, run: TestRun): Promise<string[]> {
  const { notes, builtinErrors } = run.outcome!.transcript;
  return [
    ...(await causeLines(harness, run)),
    ...notes.map((note) => `note: ${note}`),
    ...new Set(builtinErrors.slice(0, MOST_LINES).map(describeProblem)),
  ];
}

/** The results, where each failure has the expression that failed, its operands, notes and built-in errors. */
export async function explainFailures(harness: Harness, runs: readonly TestRun[]): Promise<TestResult[]> {
  const results: TestResult[] = [];
  for (const run of runs)
    results.push({
      ...run.result,
      explanation: run.result.verdict === 'FAIL' ? await explain(harness, run) : undefined,
    });
  return results;
}
