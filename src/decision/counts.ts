import type { Engine } from '../engines/engine.js';

export type FailureOutcome = 'error' | 'failed_closed' | 'failed_open';

function perEngine(): Record<Engine['kind'], number> {
  return { model: 0, rego: 0, wasm: 0, upstream: 0 };
}

/** What a `Decider` has done since it was made. Plain numbers, so that counting costs nothing to speak of. */
export class DecisionCounts {
  /** Cached answers and failures too. */
  readonly decisions = perEngine();
  readonly failures: Record<FailureOutcome, ReturnType<typeof perEngine>> = {
    error: perEngine(),
    failed_closed: perEngine(),
    failed_open: perEngine(),
  };
  cacheHits = 0;
  cacheMisses = 0;

  get allFailures(): number {
    return Object.values(this.failures)
      .flatMap(Object.values)
      .reduce((sum, count) => sum + count, 0);
  }
}
