import { availableParallelism } from 'node:os';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { Suspension, UNLIMITED } from '#postern/rego/runtime/evaluation-context.js';
import { DataVersion } from '#postern/value/data-version.js';
import { buildWithOpa } from '../support/wasm.js';
import { sourcesOf } from './cases.js';
import { judgeError, judgeResult, wantsError } from './judge.js';
import { hostFor, inputOf } from './source-engine.js';

const ENTRYPOINT = ['conformance_query', 'solutions'];
const LOCATION = /^\S*:\d+: (?=eval_)/;
const sandbox = new Sandbox();

/** The known exceptions, by the complaint of `opa build` or of the judge. Any other is a failure. */
const EXCEPTIONS = [
  [
    /^want re_match: (.*)\ngot  eval_builtin_error: regex\.match: \1$/,
    'a module cannot tell re_match from regex.match in a message',
  ],
  [/undefined function test\.sleep/, 'it calls a built-in that only the test runner of OPA has'],
  [
    /rule data\.conformance_query\.solutions is recursive/,
    'the query reads all of data, so it cannot be a rule',
  ],
];

/** `opa build` compiles only rules, so the query becomes one. */
function queryAsModule({ query, want_result: wanted, version }) {
  const bindings = Object.keys(wanted?.[0] ?? {}).map((name) => `"${name}": ${name}`);
  const imports = version === 0 ? 'import future.keywords.in\n' : '';
  const text = `package ${ENTRYPOINT[0]}\n${imports}${ENTRYPOINT[1]} := [{${bindings}} |\n${query}\n]`;
  return { name: 'query.rego', text };
}

async function solve({ runner }, task, host, recollections) {
  const budget = { ...UNLIMITED, deadline: performance.now() + 30_000, watch() {} };
  try {
    return runner.run(task, { host, budget, strictBuiltinErrors: task.strictBuiltinErrors, recollections })
      .result;
  } catch (error) {
    if (!(error instanceof Suspension)) throw error;
    await error.resume(AbortSignal.timeout(30_000));
    return solve({ runner }, task, host, error.recollections);
  }
}

/** What is wrong with the answer to a case, if anything, or why OPA made no module of it. */
async function runOnWasm(testCase, { network }) {
  let bytes;
  try {
    const flags = testCase.version === 0 ? ['--v0-compatible'] : [];
    bytes = await buildWithOpa(
      [...sourcesOf(testCase), queryAsModule(testCase)],
      [ENTRYPOINT.join('/')],
      flags,
    );
  } catch (error) {
    if (typeof error.code !== 'number') throw error;
    return `opa build: ${error.stdout}${error.stderr}`;
  }
  try {
    const task = {
      target: ENTRYPOINT,
      input: await inputOf(testCase),
      data: new DataVersion(testCase.data ?? {}),
      strictBuiltinErrors: Boolean(testCase.strict_error),
    };
    const solutions = await solve(
      loadWasmPolicy('policy.wasm', bytes, sandbox),
      task,
      hostFor(testCase, network),
    );
    return wantsError(testCase) ? 'want an error, got none' : judgeResult(testCase, solutions);
  } catch (error) {
    // A module does not tell its host where a built-in is called.
    return judgeError({ ...testCase, want_error: testCase.want_error?.replace(LOCATION, '') }, error);
  }
}

/** Prints each failure and the counts, and tells whether all went as it should. */
export async function runAllOnWasm(cases, { network, nameOf }) {
  const counts = new Map([
    ['passed', 0],
    ['failed', 0],
  ]);
  const pending = cases.values();
  const work = async () => {
    for (const testCase of pending) {
      const fault = await runOnWasm(testCase, { network });
      const excuse = fault && EXCEPTIONS.find(([complaint]) => complaint.test(fault))?.[1];
      const verdict = excuse ? `excepted: ${excuse}` : fault ? 'failed' : 'passed';
      counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
      if (verdict === 'failed') console.log(`FAIL ${nameOf(testCase)}\n${fault.replaceAll(/^/gm, '    ')}`);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  for (const [verdict, count] of counts) console.log(`${count} ${verdict}`);
  return counts.get('failed') === 0;
}
