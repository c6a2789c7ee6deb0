import { getHeapStatistics } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { type Recollections, Suspension } from '../../rego/runtime/evaluation-context.js';
import type { Answer } from '../engine.js';
import { atDeadline } from './deadline.js';
import { asFailure, deadlineError, memoryError } from './failures.js';
import type { PrintedLine } from './host.js';
import type { Reply, Request, WorkerSetup } from './messages.js';
import { OverloadError } from './overload-error.js';
import { packRecollections, packValue, unpackError, unpackRecollections, unpackValue } from './pack.js';
import type { Policy, Task } from './policy.js';
import { WorkerContents } from './worker-contents.js';

export interface Job {
  readonly policy: Policy;
  readonly task: Task;
  readonly lane: string;
  readonly deadline: number;
  readonly recollections: Recollections | undefined;
}

export type PrintSink = (lines: readonly PrintedLine[] | undefined) => void;

/** How long after its deadline a run may take to stop by itself, which spares the thread and its data. */
const GRACE_MS = 250;
/** How long a thread may take to start and to load a policy and its data, which later tasks gain from. */
const PREPARATION_MS = 60_000;
const MIB = 2 ** 20;

/** The main thread's end of one worker. It runs one job at a time, while others may be suspended on it. */
export class WorkerThread {
  readonly contents = new WorkerContents();
  readonly #worker: Worker;
  readonly #print: PrintSink;
  readonly #waiting = new Map<number, { receive(reply: Reply): void; reject(error: Error): void }>();
  #lastId = 0;
  #endedBy: Error | undefined;

  constructor(setup: WorkerSetup, print: PrintSink) {
    // The worker holds a copy of data that fits this thread's heap, besides what an evaluation may build.
    const heapBytes = getHeapStatistics().heap_size_limit + 2 * setup.limits.memoryBytes;
    this.#print = print;
    this.#worker = new Worker(new URL('./worker-main.js', import.meta.url), {
      workerData: setup,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: Math.ceil(heapBytes / MIB) },
    });
    this.#worker.on('message', (reply: Reply) => this.#waiting.get(reply.id)?.receive(reply));
    this.#worker.on('error', (error: NodeJS.ErrnoException) => {
      void this.end(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? memoryError() : asFailure(error));
    });
    this.#worker.on('exit', () => void this.end());
    this.#worker.unref();
  }

  get hasEnded(): boolean {
    return this.#endedBy !== undefined;
  }

  get isWaitedFor(): boolean {
    return this.#waiting.size > 0;
  }

  /** Settles once the thread is free again or has ended. Rejects with a `Suspension` as a run in line does. */
  async run(job: Job): Promise<Answer> {
    const id = ++this.#lastId;
    await this.#submit(id, job);
    const kill = (): void => {
      this.#waiting.get(id)?.reject(deadlineError());
      void this.end();
    };
    let killer = atDeadline(job.deadline + PREPARATION_MS, kill).unref();
    const onStart = (): void => {
      clearTimeout(killer);
      killer = atDeadline(Math.max(job.deadline, performance.now()) + GRACE_MS, kill).unref();
    };
    try {
      const { result, cacheable } = await this.#listen<'answered'>(id, onStart);
      return { result: unpackValue(result), cacheable };
    } finally {
      clearTimeout(killer);
    }
  }

  /** By default, the tasks that are cut off are not to blame. */
  async end(cause: Error = new OverloadError('the thread of this evaluation was ended')): Promise<void> {
    this.#endedBy ??= cause;
    for (const { reject } of this.#waiting.values()) reject(cause);
    this.#waiting.clear();
    await this.#worker.terminate();
  }

  async #submit(id: number, { policy, task, deadline, recollections }: Job): Promise<void> {
    const input = packValue(task.input);
    try {
      const data = await this.contents.dataUpdate(task.data, (piece) =>
        this.#send({ kind: 'piece', ...piece }),
      );
      this.#send({
        kind: 'run',
        id,
        ...this.contents.policyUpdate(policy),
        data,
        target: task.target,
        input,
        strictBuiltinErrors: task.strictBuiltinErrors,
        isStrictOnFailure: task.isStrictOnFailure,
        recollections: packRecollections(recollections),
        deadline: deadline + performance.timeOrigin,
      });
    } catch (error) {
      // What the worker holds is no longer known.
      void this.end();
      throw error;
    }
  }

  #send(request: Request): void {
    if (this.#endedBy) throw this.#endedBy;
    this.#worker.postMessage(request);
  }

  #listen<Kind extends 'answered' | 'resumed'>(
    id: number,
    onStart?: () => void,
  ): Promise<Reply & { kind: Kind }> {
    return new Promise((resolve, reject) => {
      const receive = (reply: Reply): void => {
        if (reply.kind === 'started') return onStart?.();
        this.#waiting.delete(id);
        this.#print(reply.printed);
        if (reply.kind === 'failed') reject(unpackError(reply.error));
        else if (reply.kind === 'suspended') reject(this.#suspension(id));
        else resolve(reply as Reply & { kind: Kind });
      };
      this.#waiting.set(id, { receive, reject });
    });
  }

  #suspension(id: number): Suspension {
    const recollections: Recollections = new Map();
    const learnt = this.#listen<'resumed'>(id).then((reply) => {
      unpackRecollections(reply.recollections, recollections);
    });
    // Nobody resumes a task whose deadline has passed.
    learnt.catch(() => {});
    return new Suspension(recollections, () => learnt);
  }
}
