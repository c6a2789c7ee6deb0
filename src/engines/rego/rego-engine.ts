import type { CheckOptions } from '../../rego/check/check-modules.js';
import type { Findings } from '../../rego/explain/finding.js';
import { compileProgram, type Program } from '../../rego/program.js';
import type { Solution } from '../../rego/query.js';
import type { Module, RegoVersion, SourceFile } from '../../rego/syntax/ast.js';
import type { DataVersion } from '../../value/data-version.js';
import type { Value } from '../../value/value.js';
import type { Engine, Query } from '../engine.js';
import type { Sandbox } from '../isolation/sandbox.js';
import type { WasmPolicy } from '../wasm/wasm-engine.js';
import { RegoRunner } from './rego-runner.js';

/** Compiled Rego source. It holds no data, so it outlives a write. */
export interface RegoPolicy {
  readonly program: Program;
  readonly runner: RegoRunner;
  readonly sandbox: Sandbox;
}

export interface AdHocOptions {
  readonly input?: Value | undefined;
  readonly strictBuiltinErrors?: boolean;
  readonly version?: RegoVersion;
  readonly forbiddenBuiltins?: readonly string[];
}

export type Explained = Findings & { readonly result?: Value };

export interface RegoEngine extends Engine {
  /** Every solution of a query such as `x := data.users[_]`. Fails with a `CompileError` if it is no query. */
  query(text: string, options?: AdHocOptions): Promise<Solution[]>;
  /** The document at a path, and the reasons for it. */
  explain(query: Query): Promise<Explained>;
}

/** Throws a `CompileError`. Workers compile a module again from its source, so it must be as it was parsed. */
export function compileRegoPolicy(
  sources: ReadonlyArray<SourceFile | Module>,
  sandbox: Sandbox,
  checks: CheckOptions = {},
): RegoPolicy {
  return regoPolicy(compileProgram(sources, checks), sandbox);
}

export function regoPolicy(program: Program, sandbox: Sandbox): RegoPolicy {
  return { program, runner: new RegoRunner(program), sandbox };
}

/** The same source, in which a reference to an entrypoint of these modules is answered by the module. */
export function linkWasm(policy: RegoPolicy, wasm: readonly WasmPolicy[]): RegoPolicy {
  const runners = wasm.map(({ runner }) => runner);
  return runners.length === 0 ? policy : { ...policy, runner: new RegoRunner(policy.program, runners) };
}

/** Answers every path under `data`. `timeoutMs` replaces `--eval-timeout`. */
export function regoEngine(
  { runner, sandbox }: RegoPolicy,
  data: DataVersion,
  timeoutMs?: number,
): RegoEngine {
  return {
    kind: 'rego',
    evaluate: ({ path, input, strictBuiltinErrors }) =>
      sandbox.evaluate(runner, { target: path, input, data, strictBuiltinErrors, timeoutMs }),
    async explain({ path, input, strictBuiltinErrors }) {
      const task = { target: { explained: path }, input, data, strictBuiltinErrors, timeoutMs };
      return (await sandbox.evaluate(runner, task)).result as Explained;
    },
    async query(text, { input, strictBuiltinErrors = false, version = 1, forbiddenBuiltins = [] } = {}) {
      const task = {
        target: { text, version, forbiddenBuiltins },
        input,
        data,
        strictBuiltinErrors,
        timeoutMs,
      };
      return (await sandbox.evaluate(runner, task)).result as unknown as Solution[];
    },
  };
}
