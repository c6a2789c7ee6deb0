import { Suspension } from '../../rego/runtime/evaluation-context.js';
import type { Answer } from '../engine.js';
import { atDeadline } from './deadline.js';
import { asFailure, deadlineError } from './failures.js';
import type { WorkerSetup } from './messages.js';
import { OverloadError } from './overload-error.js';
import { type Job, type PrintSink, WorkerThread } from './worker-thread.js';

const IDLE_MS = 30_000;

interface Ticket {
  readonly job: Job;
  readonly queuedAt: number;
  startedAt?: number;
  resolve(answer: Answer): void;
  reject(reason: unknown): void;
}

/**
 * Threads that start when first needed and end when idle. Once half of them are busy, only a lane with nothing
 * running gets another, and a lane may fill only half of the queue: so a runaway policy leaves room for the rest.
 */
export class WorkerPool {
  readonly #setup: WorkerSetup;
  readonly #print: PrintSink;
  readonly #queue = new Set<Ticket>();
  readonly #busy = new Map<WorkerThread, string>();
  readonly #idle = new Map<WorkerThread, NodeJS.Timeout>();

  constructor(setup: WorkerSetup, print: PrintSink) {
    this.#setup = setup;
    this.#print = print;
  }

  run(job: Job): Promise<Answer> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Answer>((resolve, reject) => {
      const ticket: Ticket = { job, queuedAt: performance.now(), resolve, reject };
      if (this.#mayStart(job.lane)) void this.#start(ticket);
      else if (this.#mayWait(job.lane)) this.#queue.add(ticket);
      else throw new OverloadError('too many slow evaluations are waiting (--eval-queue)');
      timer = atDeadline(job.deadline, () => this.#expire(ticket));
    }).finally(() => clearTimeout(timer));
  }

  async close(): Promise<void> {
    for (const ticket of this.#queue) ticket.reject(new OverloadError('the server is shutting down'));
    this.#queue.clear();
    await Promise.all([...this.#busy.keys(), ...this.#idle.keys()].map((thread) => thread.end()));
  }

  #mayStart(lane: string): boolean {
    const { workers } = this.#setup.limits;
    const busy = this.#busy.size;
    return busy < workers / 2 || (busy < workers && ![...this.#busy.values()].includes(lane));
  }

  #mayWait(lane: string): boolean {
    const { queueLength } = this.#setup.limits;
    let inLane = 0;
    for (const { job } of this.#queue) if (job.lane === lane) inLane++;
    return this.#queue.size < queueLength && inLane < queueLength / 2;
  }

  async #start(ticket: Ticket): Promise<void> {
    const { job } = ticket;
    let thread: WorkerThread | undefined;
    ticket.startedAt = performance.now();
    try {
      thread = this.#takeThread(job);
      this.#busy.set(thread, job.lane);
      ticket.resolve(await thread.run(job));
    } catch (thrown) {
      if (performance.now() >= job.deadline) this.#expire(ticket);
      else ticket.reject(thrown instanceof Suspension ? thrown : asFailure(thrown));
    }
    if (thread) this.#release(thread);
  }

  /** A task that spent most of its time in the queue failed because of others, which is overload. */
  #expire(ticket: Ticket): void {
    const { queuedAt, startedAt = Infinity, job } = ticket;
    const wasCrowdedOut = startedAt - queuedAt > Math.max(job.deadline - startedAt, 1);
    this.#queue.delete(ticket);
    ticket.reject(
      wasCrowdedOut
        ? new OverloadError('evaluation passed its deadline waiting for a thread')
        : deadlineError(),
    );
  }

  #takeThread({ policy }: Job): WorkerThread {
    const idle = [...this.#idle.keys()].filter((thread) => !thread.hasEnded);
    // A task that is suspended on a thread makes no progress while another runs there.
    const isFull = this.#busy.size + idle.length >= this.#setup.limits.workers;
    const free = idle.filter(({ isWaitedFor }) => !isWaitedFor);
    const choice = free.length === 0 && isFull ? idle : free;
    const thread = choice.findLast(({ contents }) => contents.holds(policy)) ?? choice.at(-1);
    if (!thread) return new WorkerThread(this.#setup, this.#print);
    clearTimeout(this.#idle.get(thread));
    this.#idle.delete(thread);
    return thread;
  }

  #release(thread: WorkerThread): void {
    this.#busy.delete(thread);
    if (!thread.hasEnded) this.#idle.set(thread, setTimeout(() => this.#retire(thread), IDLE_MS).unref());
    for (const ticket of this.#queue) {
      if (!this.#mayStart(ticket.job.lane)) continue;
      this.#queue.delete(ticket);
      void this.#start(ticket);
    }
  }

  #retire(thread: WorkerThread): void {
    if (thread.isWaitedFor) return void this.#idle.get(thread)?.refresh();
    this.#idle.delete(thread);
    void thread.end();
  }
}
