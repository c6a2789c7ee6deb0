import { LRUCache } from 'lru-cache';
import { TrialExceeded } from '../../rego/runtime/evaluation-context.js';
import type { WatchedBudget } from './policy.js';

const FULL_TRIAL_MS = 5;
const SHORTEST_TRIAL_MS = 0.25;
const TRIAL_VALUE_BYTES = 2 ** 20;
const FORGIVEN_AFTER_MS = 1000;

/** A pause may be the collector's, the compiler's or another process's, so no single one ends a full trial. */
const LONGEST_COUNTED_GAP_MS = 1;

/** The budget of a first try on the main thread. Most evaluations end before they ever read the clock. */
export class TrialBudget implements WatchedBudget {
  readonly deadline = Infinity;
  readonly isTrial = true;
  readonly maxValueBytes: number;
  readonly #allowance: () => number;
  #leftMs = 0;
  #lastLook: number | undefined;

  constructor(allowance: () => number, maxValueBytes: number) {
    this.#allowance = allowance;
    this.maxValueBytes = Math.min(maxValueBytes, TRIAL_VALUE_BYTES);
  }

  excuse(milliseconds: number): void {
    if (this.#lastLook !== undefined)
      this.#lastLook = Math.min(this.#lastLook + milliseconds, performance.now());
  }

  watch(): void {
    const now = performance.now();
    if (this.#lastLook === undefined) this.#leftMs = this.#allowance();
    else this.#leftMs -= Math.min(now - this.#lastLook, LONGEST_COUNTED_GAP_MS);
    this.#lastLook = now;
    if (this.#leftMs <= 0) throw new TrialExceeded();
  }
}

/**
 * Halves the trial of a path each time that it is exceeded, so that a runaway policy cannot use up the main
 * thread. It never reaches zero: the quick inputs of that path must not queue behind the slow ones.
 */
export class TrialAllowances {
  readonly #shortened = new LRUCache<string, number>({ max: 1000, ttl: FORGIVEN_AFTER_MS });

  /** Naming the lane takes time, and is seldom needed. */
  of(lane: () => string): number {
    return (this.#shortened.size > 0 ? this.#shortened.get(lane()) : undefined) ?? FULL_TRIAL_MS;
  }

  exceeded(lane: string): void {
    this.#shortened.set(lane, Math.max(this.of(() => lane) / 2, SHORTEST_TRIAL_MS));
  }
}
