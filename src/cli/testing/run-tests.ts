import type { Program } from '../../rego/program.js';
import type { Observer } from '../../rego/runtime/evaluation.js';
import { isObject, type PlainObject, type Value } from '../../value/value.js';
import type { LocalRunner, Outcome } from '../rego/local-run.js';
import { problemsOf } from '../rego/problem-report.js';
import { judgeCases } from './cases.js';
import type { Test } from './discover.js';
import type { TestResult } from './result.js';

/** What all the tests of a run share. */
export interface Harness {
  readonly program: Program;
  readonly runner: LocalRunner;
  readonly data: PlainObject;
  readonly timeoutMs: number;
  readonly observer?: Observer;
}

export interface TestRun {
  readonly test: Test;
  readonly result: TestResult;
  /** Absent if it was not evaluated. */
  readonly outcome?: Outcome<Value | undefined>;
}

function evaluateTest(
  { program, runner, data, timeoutMs, observer }: Harness,
  { path }: Test,
): Promise<Outcome<Value | undefined>> {
  return runner.run({ input: undefined, data, timeoutMs, observer }, (evaluation) =>
    program.evaluate(path, evaluation),
  );
}

function judge(
  { rule }: Test,
  outcome: Outcome<Value | undefined>,
): Pick<TestResult, 'verdict' | 'error' | 'cases'> {
  if (outcome.error) return { verdict: 'ERROR', error: problemsOf(outcome.error)[0]! };
  const { result, transcript } = outcome;
  const hasCases = isObject(result) && rule.path.some(({ kind }) => kind !== 'scalar');
  if (!hasCases) return { verdict: result === true ? 'PASS' : 'FAIL' };
  const { failed, cases } = judgeCases(transcript.testCases, result);
  return { verdict: failed ? 'FAIL' : 'PASS', cases };
}

export async function runTest(harness: Harness, test: Test): Promise<TestRun> {
  const { location, form } = test.rule;
  const identity = { location, package: test.package, name: test.name, durationMs: 0 };
  if (test.skip) return { test, result: { ...identity, verdict: 'SKIPPED' } };
  if (form === 'function') {
    const message = `function ${test.package}.${test.name} used as reference, not called`;
    return {
      test,
      result: { ...identity, verdict: 'ERROR', error: { code: 'rego_type_error', message, location } },
    };
  }
  const start = performance.now();
  const outcome = await evaluateTest(harness, test);
  const durationMs = performance.now() - start;
  return {
    test,
    outcome,
    result: { ...identity, ...judge(test, outcome), durationMs, output: outcome.transcript.printed },
  };
}
