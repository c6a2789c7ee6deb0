import type { Candidate, Probe, Verdict } from '../../decision/shadow/candidate.js';
import type { Snapshot } from '../../state/snapshot.js';
import { messageOf } from '../../value/errors.js';
import { CandidateProcess, type ProcessOptions } from './candidate-process.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

/** Keeps a process for the candidate, and replaces one that ends. Nothing that befalls it reaches the server. */
export class Supervisor implements Candidate {
  readonly #options: ProcessOptions;
  #process: CandidateProcess | undefined;
  #pauseMs = FIRST_PAUSE_MS;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: ProcessOptions) {
    this.#options = options;
    this.reload();
  }

  get isLoaded(): boolean {
    return this.#process?.isLoaded ?? false;
  }

  async compare(snapshot: Snapshot, probes: readonly Probe[]): Promise<readonly Verdict[]> {
    const verdicts = await this.#process
      ?.compare(snapshot, probes)
      .catch((error: unknown) => this.#restartLater(messageOf(error)));
    return verdicts ?? probes.map(() => 'unavailable');
  }

  reload(): void {
    this.close();
    const startedAt = performance.now();
    try {
      const started = (this.#process = new CandidateProcess(this.#options));
      void started.ended.then((cause) => {
        if (performance.now() - startedAt > LONGEST_PAUSE_MS) this.#pauseMs = FIRST_PAUSE_MS;
        if (this.#process === started) this.#restartLater(cause);
      });
    } catch (error) {
      this.#restartLater(messageOf(error));
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#process?.end();
    this.#process = undefined;
  }

  #restartLater(cause: string): undefined {
    this.close();
    this.#options.log.error(`its process ended (${cause}), and starts again in ${this.#pauseMs / 1000} s`);
    this.#timer = setTimeout(() => this.reload(), this.#pauseMs).unref();
    this.#pauseMs = Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS);
  }
}
