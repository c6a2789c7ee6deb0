import { randomBytes } from 'node:crypto';
import { builtins } from '#postern/rego/builtins/registry.js';
import { Signature, signatures } from '#postern/rego/types/signatures.js';
import { compileProgram } from '#postern/rego/program.js';
import { evaluateQuery } from '../support/rego.js';
import { sourcesOf } from './cases.js';
import { judgeError, judgeResult, wantsError } from './judge.js';

// OPA's cases may call this built-in, which only its test runner has.
signatures.set('test.sleep', new Signature('(string) -> null'));
builtins.set('test.sleep', (context, duration) => {
  const milliseconds = builtins.get('time.parse_duration_ns')(context, duration) / 1e6;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  return null;
});

export function hostFor(testCase, network) {
  return {
    nowNs: () => BigInt(Date.now()) * 1_000_000n,
    randomBytes,
    runtimeInfo: () => (testCase.env ? { env: testCase.env } : {}),
    print: () => {},
    network,
  };
}

export async function inputOf({ input, input_term: term }) {
  if (term === undefined) return input;
  const [solution] = await evaluateQuery(compileProgram([]).prepareQuery(term));
  return solution.values[0];
}

/** What is wrong with the compiled engine's answer to a case, if anything. */
export async function runOnSource(testCase, { optimize, network }) {
  const solve = async (strictBuiltinErrors) => {
    const { version, data, query } = testCase;
    const prepared = compileProgram(sourcesOf(testCase), { optimize }).prepareQuery(query, { version });
    const options = {
      data: data ?? {},
      input: await inputOf(testCase),
      strictBuiltinErrors,
      host: hostFor(testCase, network),
    };
    const solutions = await evaluateQuery(prepared, options);
    // A query of one expression reports `false` as its value, where the cases expect no solution.
    return solutions.filter(({ values }) => !values.includes(false)).map(({ bindings }) => bindings);
  };
  const strict = Boolean(testCase.strict_error);
  try {
    const solutions = await solve(strict);
    if (wantsError(testCase))
      return `want the error ${testCase.want_error ?? testCase.want_error_code}, got none`;
    // Strict errors run other code, so a case that has none is tried without them too.
    return (
      judgeResult(testCase, solutions) ?? (strict ? judgeResult(testCase, await solve(false)) : undefined)
    );
  } catch (error) {
    return judgeError(testCase, error);
  }
}
