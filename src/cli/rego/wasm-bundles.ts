import { Sandbox } from '../../engines/isolation/sandbox.js';
import type { NetworkSettings } from '../../engines/network/settings.js';
import { wasmEngine, type WasmPolicy } from '../../engines/wasm/wasm-engine.js';
import type { Body } from '../../rego/syntax/ast.js';
import { stringOf } from '../../rego/syntax/nodes.js';
import { SettingsError } from '../../settings/setting.js';
import { Problems } from '../../state/load/problems.js';
import type { Sources } from '../../state/load/sources.js';
import { loadBundledWasm } from '../../state/wasm-policies.js';
import { DataVersion } from '../../value/data-version.js';
import { startsWith } from '../../value/path.js';
import type { Value } from '../../value/value.js';
import { printErrorLines } from '../output.js';
import type { LocalTask } from './local-run.js';

/** Throws a `LoadError` if a server could not load one of them. */
export function loadWasmPolicies({ bundles }: Sources, sandbox: Sandbox): WasmPolicy[] {
  const problems = new Problems();
  const warnings: string[] = [];
  const loaded = loadBundledWasm(bundles, {
    sandbox,
    preferredRules: undefined,
    previous: [],
    problems,
    warnings,
  });
  problems.throwIfAny();
  printErrorLines(warnings);
  return loaded.map(({ policy }) => policy);
}

/** The path of a query that is only `data.a.b`. */
function documentPath([expr, ...others]: Body): string[] | undefined {
  if (expr?.kind !== 'term' || others.length > 0 || expr.withs.length > 0) return undefined;
  const { term } = expr;
  if (term.kind !== 'ref' || term.head.kind !== 'var' || term.head.name !== 'data') return undefined;
  const path = term.path.map(stringOf);
  return path.every((name) => name !== undefined) ? path : undefined;
}

/** `opa build` takes the compiled rules out of a bundle's source, so only the WASM module can answer for them. */
export async function askWasm(
  sources: Sources,
  query: Body,
  task: LocalTask,
  network: NetworkSettings,
): Promise<Value | undefined> {
  const { input, strictBuiltinErrors = false, timeoutMs } = task;
  const sandbox = new Sandbox({ limits: { timeoutMs }, network, print: (line) => printErrorLines([line]) });
  try {
    const policies = loadWasmPolicies(sources, sandbox);
    const path = documentPath(query);
    const owner =
      path && policies.find(({ entrypoints }) => entrypoints.some((root) => startsWith(path, root)));
    if (!owner) {
      const known = policies.flatMap(({ entrypoints }) =>
        entrypoints.map((root) => ['data', ...root].join('.')),
      );
      throw new SettingsError(
        `with a WASM bundle, the query must be a path at or beneath an entrypoint: ${known.join(', ')}`,
      );
    }
    const engine = wasmEngine(owner, new DataVersion(sources.data));
    return (await engine.evaluate({ path, input, strictBuiltinErrors, caller: { mayDelegate: false } }))
      .result;
  } finally {
    await sandbox.close();
  }
}
