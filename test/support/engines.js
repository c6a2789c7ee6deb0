import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { compileRegoPolicy, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { loadWasmPolicy, wasmEngine } from '#postern/engines/wasm/wasm-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { fixtureModule, WASM_FIXTURES } from './wasm.js';

/** A sandbox that closes with the test. Its deadline is far off unless `limits` says otherwise. */
export function openSandbox(t, { limits, ...options } = {}) {
  const sandbox = new Sandbox({ limits: { timeoutMs: 120_000, ...limits }, ...options });
  t.teardown(() => sandbox.close());
  return sandbox;
}

/** `ask(path, input, {data, strict})` gives an answer, or a promise of one, as the engine does. */
function asker(engineFor) {
  const noData = new DataVersion({});
  return (path, input, { data = noData, strict = false } = {}) =>
    engineFor(data).evaluate({ path: path.split('/'), input, strictBuiltinErrors: strict });
}

export function askWasm(sandbox, bytes = fixtureModule('faults')) {
  const policy = loadWasmPolicy('policy.wasm', bytes, sandbox);
  return asker((data) => wasmEngine(policy, data));
}

const faultSources = () =>
  ['faults.rego', 'language.rego'].map((name) => {
    return { name, text: readFileSync(join(WASM_FIXTURES, 'faults', name), 'utf8'), version: 1 };
  });

export function askRego(sandbox, sources = faultSources()) {
  const policy = compileRegoPolicy(sources, sandbox);
  return asker((data) => regoEngine(policy, data));
}

/** The same policies, from `test/fixtures/wasm/faults`, on each Rego engine. */
export const BOTH_ENGINES = [
  ['wasm', askWasm],
  ['source', askRego],
];

/** The error that `work` throws or rejects with. */
export async function failureOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
  throw new Error('expected a failure');
}

export const numbers = (count) => Array.from({ length: count }, (_, at) => at);
