import { LRUCache } from 'lru-cache';
import type { Program } from '../../rego/program.js';
import type { PreparedQuery } from '../../rego/query.js';
import type { Host } from '../../rego/runtime/context.js';
import type { Evaluation } from '../../rego/runtime/evaluation.js';
import type { Value } from '../../value/value.js';
import type { Answer } from '../engine.js';
import type { AdHocQuery, Policy, Recipe, Run, Task } from '../isolation/policy.js';
import { WatchedEvaluation } from '../isolation/watched-evaluation.js';
import type { WasmRunner } from '../wasm/wasm-runner.js';
import { linkToWasm } from './link-wasm.js';

const STEPS_PER_QUERY_CHARACTER = 50;

/** Runs one compiled program on one thread. */
export class RegoRunner implements Policy {
  readonly recipe: Recipe;
  readonly isMetered = true;
  readonly #program: Program;
  #queries: LRUCache<string, PreparedQuery> | undefined;

  /** `wasm` answers for its entrypoints where the source refers to them. */
  constructor(program: Program, wasm: readonly WasmRunner[] = []) {
    const sources = program.modules.map(({ source }) => source);
    this.recipe = { kind: 'rego', sources, wasm: wasm.map(({ compiled }) => compiled) };
    this.#program = linkToWasm(program, wasm);
  }

  ownerOf(path: readonly string[]): readonly string[] {
    let node = this.#program.root;
    let length = 0;
    for (let child; length < path.length && (child = node.child(path[length]!)); length++) node = child;
    return path.slice(0, length);
  }

  run(task: Task, run: Run): Answer {
    const { target } = task;
    if ('explained' in target) return this.#explain(target.explained, task, run);
    const evaluation = new WatchedEvaluation(task, run);
    const result =
      'text' in target ? this.#solve(target, evaluation) : this.#program.evaluate(target, evaluation);
    // The quick code may run a call ahead of need, so a failure there does not yet prove that the policy has one.
    if (task.isStrictOnFailure && evaluation.hasFailedBuiltin && !run.strictBuiltinErrors)
      return this.run(task, { ...run, strictBuiltinErrors: true });
    if (result === undefined && !('text' in target)) this.#program.checkPath(target);
    return { result, cacheable: evaluation.cacheable };
  }

  #explain(path: readonly string[], task: Task, run: Run): Answer {
    // Shared, so that the explanation sees the time, the random numbers and the replies that the decision saw.
    const recollections = run.recollections ?? new Map();
    const { result } = this.run({ ...task, target: path }, { ...run, recollections });
    const evaluation = new WatchedEvaluation(task, { ...run, recollections, host: withoutPrint(run.host) });
    const findings = this.#program.explain(path, evaluation);
    return { result: result === undefined ? findings : { ...findings, result }, cacheable: false };
  }

  #solve({ text, version, forbiddenBuiltins }: AdHocQuery, evaluation: Evaluation): Value {
    const queries = (this.#queries ??= new LRUCache({ max: 64, maxSize: 2 ** 20 }));
    const key = `${version} ${forbiddenBuiltins.join()} ${text}`;
    let query = queries.get(key);
    if (!query) {
      // Compiling cannot be interrupted, so this sends a long query to a worker.
      evaluation.spend(text.length * STEPS_PER_QUERY_CHARACTER);
      query = this.#program.prepareQuery(text, { version, forbiddenBuiltins: new Set(forbiddenBuiltins) });
      queries.set(key, query, { size: key.length });
    }
    return query.evaluate(evaluation).map(({ bindings, values }) => ({ bindings, values: [...values] }));
  }
}

function withoutPrint(host: Host): Host {
  return {
    nowNs: () => host.nowNs(),
    randomBytes: (count) => host.randomBytes(count),
    runtimeInfo: () => host.runtimeInfo(),
    print: () => {},
    get network() {
      return host.network;
    },
  };
}
