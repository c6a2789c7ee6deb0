import { PosternError } from '../value/errors.js';

class FreshnessError extends PosternError<'revision_not_reached' | 'replica_stale'> {}

interface FreshnessSettings {
  /** 0 for no bound. */
  readonly maxStalenessMs: number;
  readonly catchUpWaitMs: number;
}

/** How closely the snapshot follows the store, and the wait for it to be close enough. */
export class Freshness {
  readonly #settings: FreshnessSettings;
  readonly #hurry: () => void;
  readonly #waiting = new Set<() => void>();
  #revision = 0;
  #confirmedAt = 0;
  #isCutOff = false;

  /** `hurry` asks for a look at the store. */
  constructor(settings: FreshnessSettings, hurry: () => void) {
    this.#settings = settings;
    this.#hurry = hurry;
  }

  /** The store's revision that is wholly in force. */
  get revision(): number {
    return this.#revision;
  }

  /** Every write that was acknowledged longer ago than this is in force. */
  get ageMs(): number {
    return performance.now() - this.#confirmedAt;
  }

  /** Whether every request is being refused for staleness. */
  get isStale(): boolean {
    const { maxStalenessMs } = this.#settings;
    return this.#isCutOff && maxStalenessMs > 0 && this.ageMs > maxStalenessMs;
  }

  /** `revision` is in force, and the store had no later one at the time `at`. */
  confirm(revision: number, at: number): void {
    this.#revision = revision;
    this.#confirmedAt = at;
    this.#isCutOff = false;
    for (const check of this.#waiting) check();
  }

  /** A look at the store has failed, or what it found cannot be put in force. */
  cutOff(): void {
    this.#isCutOff = true;
  }

  /**
   * Gives nothing if a decision may be made now. Else it gives a promise, which rejects with a `FreshnessError`
   * unless the snapshot soon has `revision` and is within the bound on staleness.
   */
  require(revision: number): Promise<void> | undefined {
    const { maxStalenessMs, catchUpWaitMs } = this.#settings;
    const oldest = maxStalenessMs === 0 ? -Infinity : performance.now() - maxStalenessMs;
    if (this.#has(revision, oldest)) return undefined;
    // To wait through an outage would only hold up every caller.
    if (this.isStale) return Promise.reject(this.#refusal(revision, oldest));
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#waiting.delete(check);
        reject(this.#refusal(revision, oldest));
      }, catchUpWaitMs);
      const check = (): void => {
        if (!this.#has(revision, oldest)) return;
        this.#waiting.delete(check);
        clearTimeout(timer);
        resolve();
      };
      this.#waiting.add(check);
      this.#hurry();
    });
  }

  #has(revision: number, oldest: number): boolean {
    return this.#revision >= revision && this.#confirmedAt >= oldest;
  }

  #refusal(revision: number, oldest: number): FreshnessError {
    if (this.#confirmedAt < oldest)
      return new FreshnessError(
        'replica_stale',
        'this server has been out of step with its store for longer than --max-staleness',
      );
    return new FreshnessError('revision_not_reached', `this server does not have revision ${revision} yet`);
  }
}
