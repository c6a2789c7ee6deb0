import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import { messageOf } from '../../value/errors.js';
import { Channel } from './channel.js';
import type { Entrance, PrimaryMethods, WorkerMethods } from './protocol.js';

/** A worker that is silent for this long is stuck, and holds up every write. */
const PATIENCE_SECONDS = 30;
/** A worker that has left a connection waiting this long is passed over, if another is not. */
const BUSY_MS = 250;

/** The primary's hold on one worker process. */
export class Worker {
  readonly number: number;
  readonly channel: Channel<WorkerMethods>;
  /** Says how it ended. */
  readonly ended: Promise<string>;
  /** From `following` on it is told of every write. */
  stage: 'starting' | 'following' | 'serving' | 'closing' | 'ended' = 'starting';
  hasBundles = false;
  readonly #child: ChildProcess;
  readonly #log: Logger;
  /** When each connection was sent that it has not yet taken, oldest first. */
  readonly #handedAt: number[] = [];

  constructor(number: number, methodsFor: (worker: Worker) => PrimaryMethods, log: Logger) {
    this.number = number;
    this.#log = log;
    const child = fork(new URL('./worker-main.js', import.meta.url), {
      serialization: 'advanced',
      // To inherit stderr would make our own writes to it blocking.
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#child = child;
    child.stderr?.on('data', (crashReport: Buffer) => process.stderr.write(crashReport));
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(messageOf(error)));
      child.on('close', (status, signal) => resolve(signal ?? `exit status ${status}`));
    }).then((cause) => {
      this.stage = 'ended';
      this.channel.end(`worker ${number} ended: ${cause}`);
      return cause;
    });
    this.channel = new Channel(child, methodsFor(this));
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get isBusy(): boolean {
    return performance.now() - (this.#handedAt[0] ?? Infinity) > BUSY_MS;
  }

  /** Rejects if the worker ends before it has taken the connection. */
  async adopt(entrance: Entrance, socket: Socket): Promise<void> {
    this.#handedAt.push(performance.now());
    await this.channel.call('adopt', entrance, socket).finally(() => this.#handedAt.shift());
  }

  /** Resolves with nothing if the worker ends first. */
  async ask<Name extends keyof WorkerMethods>(
    method: Name,
    argument?: Parameters<WorkerMethods[Name]>[0],
  ): Promise<Awaited<ReturnType<WorkerMethods[Name]>> | undefined> {
    try {
      return await this.channel.call(method, argument);
    } catch (error) {
      if (this.stage === 'ended') return undefined;
      throw error;
    }
  }

  /** From now on it is killed if it stops answering. Counting ticks, we hold no pause of our own against it. */
  follow(): void {
    this.stage = 'following';
    let silentSeconds = 0;
    const timer = setInterval(() => {
      if (silentSeconds === 0) void this.ask('ping').then(() => (silentSeconds = 0));
      if (silentSeconds++ !== PATIENCE_SECONDS) return;
      this.#log.error({ worker: this.number, pid: this.pid }, 'Worker does not respond: killing it.');
      this.#kill();
    }, 1000);
    void this.ended.then(() => clearInterval(timer));
  }

  /** Lets it finish its requests and flush its logs, if it can have any. */
  async close(): Promise<void> {
    if (this.stage === 'serving') {
      this.stage = 'closing';
      await this.ask('close').catch(() => this.#kill());
    } else if (this.stage !== 'closing') {
      this.#kill();
    }
    await this.ended;
  }

  #kill(): void {
    this.#child.kill('SIGKILL');
  }
}
