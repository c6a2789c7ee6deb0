import { getHeapStatistics } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { EvalError } from '../../rego/errors.js';
import { type Recollections, Suspension } from '../../rego/runtime/evaluation-context.js';
import type { Answer } from '../engine.js';
import { atDeadline } from './deadline.js';
import { asFailure, deadlineError, memoryError } from './failures.js';
import type { PrintedLine } from './host.js';
import type { Reply, Request, WorkerSetup } from './messages.js';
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
  async run({ policy, task, deadline, recollections }: Job): Promise<Answer> {
    const id = ++this.#lastId;
    const input = packValue(task.input);
    let killer: NodeJS.Timeout | undefined;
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
        recollections: packRecollections(recollections),
        deadline: deadline + performance.timeOrigin,
      });
    } catch (error) {
      // What the worker holds is no longer known.
      void this.end();
      throw error;
    }
    return this.#listen(id, () => {
      const last = Math.max(deadline, performance.now()) + GRACE_MS;
      killer = atDeadline(last, () => {
        this.#waiting.get(id)?.reject(deadlineError());
        void this.end();
      }).unref();
    })
      .finally(() => clearTimeout(killer))
      .then(answerOf);
  }

  async end(cause: Error = new EvalError('eval_cancel_error', 'the evaluation was stopped')): Promise<void> {
    this.#endedBy ??= cause;
    for (const { reject } of this.#waiting.values()) reject(cause);
    this.#waiting.clear();
    await this.#worker.terminate();
  }

  #send(request: Request): void {
    if (this.#endedBy) throw this.#endedBy;
    this.#worker.postMessage(request);
  }

  #listen(id: number, onStart?: () => void): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const receive = (reply: Reply): void => {
        if (reply.kind === 'started') return onStart?.();
        this.#waiting.delete(id);
        this.#print(reply.printed);
        if (reply.kind === 'failed') reject(unpackError(reply.error));
        else if (reply.kind === 'suspended') reject(suspensionUntil(this.#listen(id)));
        else resolve(reply);
      };
      this.#waiting.set(id, { receive, reject });
    });
  }
}

function answerOf(reply: Reply): Answer {
  const { result, cacheable } = reply as Extract<Reply, { kind: 'answered' }>;
  return { result: unpackValue(result), cacheable };
}

function suspensionUntil(resumed: Promise<Reply>): Suspension {
  const recollections: Recollections = new Map();
  const learnt = resumed.then((reply) => {
    unpackRecollections((reply as Extract<Reply, { kind: 'resumed' }>).recollections, recollections);
  });
  // Nobody resumes a task whose deadline has passed.
  learnt.catch(() => {});
  return new Suspension(recollections, () => learnt);
}
