import type { Position } from '../../rego/errors.js';
import { Evaluation } from '../../rego/runtime/evaluation.js';
import type { DataVersion } from '../../value/data-version.js';
import type { Value } from '../../value/value.js';
import type { Run, Task, WatchedBudget } from './policy.js';

type Documents = WeakMap<object, Value | undefined>;

const documentsByData = new WeakMap<DataVersion, Documents>();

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

  /** Only what a trial builds is kept, so each value is small, and none counts against a worker's memory. */
  override lastingDocuments(): Documents | undefined {
    if (!this.budget.isTrial) return undefined;
    let documents = documentsByData.get(this.dataVersion);
    if (!documents) documentsByData.set(this.dataVersion, (documents = new WeakMap()));
    return documents;
  }

  override refuel(): void {
    super.refuel();
    this.budget.watch();
  }
}
