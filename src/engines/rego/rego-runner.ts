import { LRUCache } from 'lru-cache';
import type { Program } from '../../rego/program.js';
import type { PreparedQuery } from '../../rego/query.js';
import { Evaluation } from '../../rego/runtime/evaluation.js';
import type { Value } from '../../value/value.js';
import type { Answer } from '../engine.js';
import type { AdHocQuery, Policy, Recipe, Run, Task, WatchedBudget } from '../isolation/policy.js';

const STEPS_PER_QUERY_CHARACTER = 50;

class WatchedEvaluation extends Evaluation {
  readonly #budget: WatchedBudget;

  constructor({ input, data }: Task, { host, budget, strictBuiltinErrors, recollections }: Run) {
    super({ input, data: data.root, host, budget, strictBuiltinErrors, recollections });
    this.#budget = budget;
  }

  override refuel(): void {
    super.refuel();
    this.#budget.watch();
  }
}

/** Runs one compiled program on one thread. */
export class RegoRunner implements Policy {
  readonly isMetered = true;
  readonly #program: Program;
  #queries: LRUCache<string, PreparedQuery> | undefined;

  constructor(program: Program) {
    this.#program = program;
  }

  get recipe(): Recipe {
    return { kind: 'rego', sources: this.#program.modules.map(({ source }) => source) };
  }

  ownerOf(path: readonly string[]): readonly string[] {
    let node = this.#program.root;
    let length = 0;
    for (let child; length < path.length && (child = node.child(path[length]!)); length++) node = child;
    return path.slice(0, length);
  }

  run(task: Task, run: Run): Answer {
    const { target } = task;
    const evaluation = new WatchedEvaluation(task, run);
    const result =
      'text' in target ? this.#solve(target, evaluation) : this.#program.evaluate(target, evaluation);
    return { result, cacheable: evaluation.cacheable };
  }

  #solve({ text, version }: AdHocQuery, evaluation: Evaluation): Value {
    const queries = (this.#queries ??= new LRUCache({ max: 64, maxSize: 2 ** 20 }));
    const key = `${version} ${text}`;
    let query = queries.get(key);
    if (!query) {
      // Compiling cannot be interrupted, so this sends a long query to a worker.
      evaluation.spend(text.length * STEPS_PER_QUERY_CHARACTER);
      query = this.#program.prepareQuery(text, { version });
      queries.set(key, query, { size: key.length });
    }
    return query.evaluate(evaluation).map(({ bindings, values }) => ({ bindings, values: [...values] }));
  }
}
