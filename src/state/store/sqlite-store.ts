import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../value/errors.js';
import type { Reply, Request } from './sqlite-worker.js';
import { type CatchUp, type Change, failureOf, POLL_MS, type Store } from './store.js';

/** SQLite in a thread of its own, so that no decision waits for the disk. Both start when there is a file. */
export class SqliteStore implements Store {
  readonly #path: string;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  readonly #timers: NodeJS.Timeout[] = [];
  #worker: Worker | undefined;

  constructor(path: string) {
    this.#path = resolve(path);
  }

  async changesSince(revision: number): Promise<CatchUp> {
    if (!this.#worker && (await this.#isAbsent()) && revision === 0)
      return { revision, isComplete: true, changes: [] };
    return (await this.#ask({ method: 'changesSince', revision })) as CatchUp;
  }

  async commit(base: number, changes: readonly Change[]): Promise<boolean> {
    return (await this.#ask({ method: 'commit', base, changes })) as boolean;
  }

  onChange(listener: () => void): void {
    this.#timers.push(setInterval(listener, POLL_MS).unref());
  }

  async close(): Promise<void> {
    for (const timer of this.#timers) clearInterval(timer);
    if (!this.#worker) return;
    await this.#ask({ method: 'close' }).finally(() => this.#worker?.terminate());
  }

  async #isAbsent(): Promise<boolean> {
    try {
      return (await stat(this.#path)).size === 0;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return true;
      throw failureOf(this.#path, 'store_unavailable', messageOf(error));
    }
  }

  async #ask(request: Request): Promise<unknown> {
    const worker = (this.#worker ??= this.#startWorker());
    worker.ref();
    worker.postMessage(request);
    const reply = await new Promise<Reply>((settle) => this.#waiting.push(settle));
    if (this.#waiting.length === 0) worker.unref();
    if ('code' in reply) throw failureOf(this.#path, reply.code, reply.problem);
    return reply.result;
  }

  #startWorker(): Worker {
    let problem = 'its thread stopped';
    return new Worker(new URL('./sqlite-worker.js', import.meta.url), {
      workerData: this.#path,
      execArgv: [],
    })
      .on('message', (reply: Reply) => this.#waiting.shift()?.(reply))
      .on('error', (error) => (problem = messageOf(error)))
      .on('exit', () => {
        this.#worker = undefined;
        for (const settle of this.#waiting.splice(0)) settle({ code: 'store_unavailable', problem });
      });
  }
}
