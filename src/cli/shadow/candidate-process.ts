import { type ChildProcess, fork } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import type { Probe, Verdict } from '../../decision/shadow/candidate.js';
import { atDeadline } from '../../engines/isolation/deadline.js';
import { WorkerContents } from '../../engines/isolation/worker-contents.js';
import type { Log } from '../../state/log.js';
import { POLICY_NAMESPACE } from '../../state/modules.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { State } from '../../state/state.js';
import type { CatchUp } from '../../state/store/store.js';
import type { FromCandidate, Setup, Status, ToCandidate } from './messages.js';

export interface ProcessOptions {
  readonly setup: Setup;
  readonly environment: NodeJS.ProcessEnv;
  readonly live: State;
  readonly log: Log;
}

/** How long the process may stay silent, beyond one evaluation's deadline. */
const PATIENCE_MS = 120_000;
const NOT_LOADED: Status = { isLoaded: false, usesLiveData: false };

/** The server's end of one process that holds the candidate, with a heap of its own and a lower priority. */
export class CandidateProcess {
  /** Resolves to the cause. */
  readonly ended: Promise<string>;
  readonly #options: ProcessOptions;
  readonly #child: ChildProcess;
  readonly #opened: Promise<unknown>;
  #contents = new WorkerContents();
  #storedRevision = 0;
  #status = NOT_LOADED;
  #hasEnded = false;
  #answer: ((verdicts: readonly Verdict[] | undefined) => void) | undefined;

  constructor(options: ProcessOptions) {
    this.#options = options;
    this.#child = fork(new URL('./candidate-main.js', import.meta.url), {
      env: options.environment,
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.#child.on('message', (message: FromCandidate) => this.#receive(message));
    this.ended = new Promise<string>((resolve) => {
      this.#child.on('exit', (code, signal) => resolve(signal ?? `status ${code}`));
      this.#child.on('error', ({ message }) => resolve(message));
    }).finally(() => this.end());
    // Only once it has loaded, or on a busy machine it might never begin.
    this.#opened = this.#ask({ setup: options.setup }).then(() => lowerPriority(this.#child));
  }

  get isLoaded(): boolean {
    return this.#status.isLoaded;
  }

  /** Gives `undefined` if the candidate is not loaded, or ends meanwhile. */
  async compare(snapshot: Snapshot, probes: readonly Probe[]): Promise<readonly Verdict[] | undefined> {
    await this.#opened;
    if (!this.isLoaded) return undefined;
    const { revision } = snapshot.stored;
    const catchUp = await this.#catchUpTo(revision);
    const data = this.#status.usesLiveData
      ? await this.#contents.dataUpdate(snapshot.data, (piece) => this.#send({ piece }))
      : undefined;
    // It is sent as a new, empty document, which this side's record of the contents does not stand for.
    if (data === 'none') this.#contents = new WorkerContents();
    return this.#ask({ round: { probes, revision, catchUp, data } });
  }

  end(): void {
    this.#hasEnded = true;
    this.#status = NOT_LOADED;
    this.#child.kill('SIGKILL');
    this.#answer?.(undefined);
  }

  /** Stored policies are left out: they are among those that the candidate stands in for. */
  async #catchUpTo(revision: number): Promise<CatchUp | undefined> {
    const { live } = this.#options;
    const known = this.#storedRevision;
    if (revision <= known && known <= live.current.stored.revision) return undefined;
    // The live server reports a store that is down, and the candidate counts the round as stale.
    const catchUp = await live.storedSince(known).catch(() => undefined);
    if (!catchUp) return undefined;
    this.#storedRevision = catchUp.revision;
    return { ...catchUp, changes: catchUp.changes.filter(({ namespace }) => namespace !== POLICY_NAMESPACE) };
  }

  async #ask(message: ToCandidate): Promise<readonly Verdict[] | undefined> {
    if (this.#hasEnded) return undefined;
    const deadline = performance.now() + this.#options.setup.settings.timeoutMs + PATIENCE_MS;
    const watchdog = atDeadline(deadline, () => this.end()).unref();
    return new Promise<readonly Verdict[] | undefined>((resolve) => {
      this.#answer = resolve;
      this.#send(message);
    }).finally(() => clearTimeout(watchdog));
  }

  #send(message: ToCandidate): void {
    if (this.#child.connected) this.#child.send(message);
  }

  #receive(message: FromCandidate): void {
    if (this.#hasEnded) return;
    this.#status = { isLoaded: message.isLoaded, usesLiveData: message.usesLiveData };
    if ('verdicts' in message) this.#answer?.(message.verdicts);
    else this.#options.log[message.level](message.line);
  }
}

function lowerPriority({ pid, connected }: ChildProcess): void {
  try {
    if (connected && pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or inherited a priority that is lower still.
  }
}
