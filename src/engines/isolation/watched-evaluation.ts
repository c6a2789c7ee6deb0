import type { Position } from '../../rego/errors.js';
import { Evaluation } from '../../rego/runtime/evaluation.js';
import type { DataVersion } from '../../value/data-version.js';
import type { Run, Task, WatchedBudget } from './policy.js';

/** An evaluation in the sandbox, on either Rego engine. */
export class WatchedEvaluation extends Evaluation {
  readonly dataVersion: DataVersion;
  readonly budget: WatchedBudget;
  hasFailedBuiltin = false;

  constructor({ input, data }: Task, { host, budget, strictBuiltinErrors, recollections }: Run) {
    super({ input, data: data.root, host, budget, strictBuiltinErrors, recollections });
    this.dataVersion = data;
    this.budget = budget;
  }

  override builtinFailed(error: unknown, name: string, location?: Position): undefined {
    this.hasFailedBuiltin = true;
    return super.builtinFailed(error, name, location);
  }

  override offTheClock<Result>(work: () => Result): Result {
    const start = performance.now();
    const result = super.offTheClock(work);
    this.budget.excuse?.(performance.now() - start);
    return result;
  }

  override refuel(): void {
    super.refuel();
    this.budget.watch();
  }
}
