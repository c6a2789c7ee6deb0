import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../value/errors.js';
import type { Assignment, PrimaryMethods } from './protocol.js';
import { Worker } from './worker.js';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;
/** A worker that has served this long is replaced at once. */
const STEADY_MS = 10_000;

export interface PoolOptions {
  readonly size: number;
  readonly assignment: Omit<Assignment, 'number'>;
  readonly log: Logger;
  methodsFor(worker: Worker): PrimaryMethods;
  /** Runs before a replacement gets its first connection. */
  prepareReplacement(): Promise<void>;
  onServing(): void;
}

/** Keeps a number of workers running. */
export class Pool {
  /** The parts of a worker that can be reloaded. */
  reloadableParts: readonly string[] = [];
  replacementCount = 0;
  readonly #options: PoolOptions;
  readonly #workers = new Map<number, Worker>();
  readonly #stop = new AbortController();

  constructor(options: PoolOptions) {
    this.#options = options;
    setMaxListeners(0, this.#stop.signal);
  }

  at(...stages: Worker['stage'][]): Worker[] {
    return [...this.#workers.values()].filter(({ stage }) => stages.includes(stage));
  }

  /** Those that hold a snapshot, and so must hear of every change. */
  get following(): Worker[] {
    return this.at('following', 'serving', 'closing');
  }

  /** Resolves when all serve. Rejects as the first does that cannot start. */
  async open(): Promise<void> {
    const starts = Array.from({ length: this.#options.size }, (_, at) => this.#start(at + 1));
    // In order, so that the warnings of the first worker come before any error.
    for (const start of starts) start.catch(() => {});
    for (const start of starts) await start;
    for (const worker of this.#workers.values()) void this.#keepReplacing(worker);
  }

  /** Has one worker finish, to be replaced. */
  retire(worker: Worker): void {
    if (!this.#stop.signal.aborted) void worker.close();
  }

  /** From now on no worker is retired or replaced. */
  freeze(): void {
    this.#stop.abort();
  }

  async close(): Promise<void> {
    this.freeze();
    await Promise.all([...this.#workers.values()].map((worker) => worker.close()));
  }

  async #start(number: number, prepare?: () => Promise<void>): Promise<Worker> {
    const { assignment, methodsFor, onServing, log } = this.#options;
    const worker = new Worker(number, methodsFor, log);
    this.#workers.set(number, worker);
    try {
      this.reloadableParts = await worker.channel.call('open', { ...assignment, number });
      worker.follow();
      await prepare?.();
      // For the writes that were made while it started.
      await worker.channel.call('catchUp');
    } catch (error) {
      await worker.close();
      throw error;
    }
    worker.stage = 'serving';
    log.info({ worker: number, pid: worker.pid }, 'Worker started.');
    onServing();
    return worker;
  }

  async #keepReplacing(first: Worker): Promise<void> {
    const { log, prepareReplacement } = this.#options;
    const { signal } = this.#stop;
    const { number } = first;
    let delayMs = 0;
    const backOff = (): number => Math.min(Math.max(2 * delayMs, FIRST_DELAY_MS), LONGEST_DELAY_MS);
    for (let worker: Worker | undefined = first; ;) {
      if (worker) {
        const servingSince = performance.now();
        const cause = await worker.ended;
        if (signal.aborted) return;
        delayMs = performance.now() - servingSince < STEADY_MS ? backOff() : 0;
        log.error(
          { worker: number, pid: worker.pid, cause, delay_ms: delayMs },
          'Worker ended: replacing it.',
        );
      }
      await sleep(delayMs, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      try {
        worker = await this.#start(number, prepareReplacement);
        this.replacementCount++;
      } catch (error) {
        if (signal.aborted) return;
        worker = undefined;
        delayMs = backOff();
        log.error(
          { worker: number, error: messageOf(error), delay_ms: delayMs },
          'Worker cannot start: trying again.',
        );
      }
    }
  }
}
