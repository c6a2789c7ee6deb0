import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Problems } from '../../state/load/problems.js';
import { readBytes, type TextFile, textOf } from '../../state/load/read-file.js';
import { PosternError } from '../../value/errors.js';
import { findBranchPolicies, withoutPolicies } from '../branch-policy-files.js';
import { type LocalDecider, withLocalDecider } from '../local-decider.js';
import type { TestResult } from '../testing/result.js';
import type { TestSettings } from '../testing/settings.js';
import { type Case, readCases } from './read-cases.js';
import { findMismatch } from './run-case.js';

interface Suite {
  readonly file: string;
  readonly cases: readonly Case[];
  readonly branchPolicy: string | undefined;
}

/** Runs the `*.tests.yaml` files that were loaded or, if there are none, those beside the branch policies. */
export async function runCaseFiles(
  paths: readonly string[],
  loaded: readonly TextFile[],
  policies: readonly string[],
  settings: TestSettings,
): Promise<TestResult[]> {
  const problems = new Problems();
  const served = withoutPolicies(paths, policies);
  const files =
    loaded.length > 0 ? loaded : readFilesBeside(policies, served.paths.length === 0, settings, problems);
  const suites = files.map((file): Suite => {
    const cases = problems.attempt(file.name, () => readCases(file)) ?? [];
    const wanted = cases.filter(({ id }) => settings.run?.(`${file.name}.${id}`) ?? true);
    return { file: file.name, cases: wanted, branchPolicy: policyFor(file.name, policies, settings) };
  });
  problems.throwIfAny();

  const results: TestResult[] = [];
  // An access policy is tested as a branch policy, and guards nothing here.
  const { accessPolicy, ...shared } = settings;
  for (const branchPolicy of new Set(suites.map((suite) => suite.branchPolicy))) {
    await withLocalDecider(served, { ...shared, branchPolicy }, async (decider) => {
      for (const { file, cases } of suites.filter((suite) => suite.branchPolicy === branchPolicy)) {
        for (const testCase of cases) results.push(await runCase(file, testCase, decider));
      }
    });
  }
  return results;
}

function readFilesBeside(
  policies: readonly string[],
  mustExist: boolean,
  settings: TestSettings,
  problems: Problems,
): TextFile[] {
  const names = policies.flatMap((policy) => {
    const candidates = [
      policy.replace(/(\.\w+)?$/, '.tests.yaml'),
      join(dirname(policy), 'policy.tests.yaml'),
    ];
    return candidates.find((name) => existsSync(name)) ?? [];
  });
  if (policies.length > 0 && mustExist && names.length === 0) {
    throw new PosternError('no_tests', `there is no policy.tests.yaml beside ${policies[0]}`);
  }
  return [...new Set(names)].flatMap(
    (name) =>
      problems.attempt(name, () => ({ name, text: textOf(readBytes(name, 'maxModuleSize', settings)) })) ??
      [],
  );
}

function policyFor(file: string, policies: readonly string[], settings: TestSettings): string | undefined {
  const namesakes = ['.yaml', '.yml'].map((extension) => file.replace(/\.tests\.ya?ml$/, extension));
  const beside = [...namesakes, join(dirname(file), 'branch-policy.yaml')].filter((name) => existsSync(name));
  return findBranchPolicies(beside, settings)[0] ?? (policies.length === 1 ? policies[0] : undefined);
}

async function runCase(file: string, testCase: Case, decider: LocalDecider): Promise<TestResult> {
  const startedAt = performance.now();
  const mismatch = await findMismatch(testCase, decider);
  return {
    location: { file, row: testCase.line, col: 1 },
    package: file,
    name: testCase.id,
    verdict: mismatch === undefined ? 'PASS' : 'FAIL',
    durationMs: performance.now() - startedAt,
    output: mismatch === undefined ? undefined : [mismatch],
  };
}
