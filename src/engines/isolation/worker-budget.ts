import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

import { chargeForParts } from '../../rego/runtime/collections.js';
import { metered } from '../../value/meter.js';
import type { Value } from '../../value/value.js';
import type { EvalLimits } from '../settings.js';
import { maxValueBytes } from './deadline.js';
import { memoryError } from './failures.js';
import type { WatchedBudget } from './policy.js';

const BYTES_PER_PART = 32;
const MS_PER_HEAP_CHECK = 2;

let collector: (() => void) | undefined;

function collectGarbage(): void {
  if (!collector) setFlagsFromString('--expose-gc');
  (collector ??= runInNewContext('gc') as () => void)();
}

const heapBytes = (): number => getHeapStatistics().used_heap_size;

/**
 * The budget of a run on a worker. It keeps an eye on the heap. V8's own limit is only
 * a backstop, set well above this one: one large allocation past it would end the whole process.
 */
export class WorkerBudget implements WatchedBudget {
  readonly isTrial = false;
  readonly maxValueBytes: number;
  readonly deadline: number;
  readonly #heapLimit: number;
  readonly #memoryBytes: number;
  readonly #slack: number;
  readonly #tidyAbove: number;
  #collectAbove: number;
  #nextCheck = 0;

  constructor(deadline: number, limits: EvalLimits) {
    this.deadline = deadline;
    this.maxValueBytes = maxValueBytes(limits);
    const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
    this.#heapLimit = heap + limits.memoryBytes;
    this.#collectAbove = this.#heapLimit;
    this.#memoryBytes = limits.memoryBytes;
    this.#slack = limits.memoryBytes / 4;
    this.#tidyAbove = heap + external + this.#slack;
  }

  /** A result that shares its parts is small here, but the main thread would get a copy of each. */
  checkResult(result: Value | undefined): void {
    let room = this.#memoryBytes;
    const spend = (steps: number): void => {
      if ((room -= steps * BYTES_PER_PART) < 0) throw memoryError();
    };
    if (result !== undefined) metered({ spend }, () => chargeForParts(result));
  }

  /** Call after the run. Garbage that it left would hold memory, and pass for data when the next run starts. */
  tidy(): void {
    const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
    if (heap + external > this.#tidyAbove) collectGarbage();
  }

  watch(): void {
    if (performance.now() < this.#nextCheck) return;
    if (heapBytes() > this.#collectAbove) {
      collectGarbage();
      const live = heapBytes();
      if (live > this.#heapLimit) throw memoryError();
      this.#collectAbove = Math.max(this.#heapLimit, live + this.#slack);
    }
    this.#nextCheck = performance.now() + MS_PER_HEAP_CHECK;
  }
}
