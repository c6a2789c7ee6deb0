import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CompileError } from '../../rego/errors.js';
import { messageOf } from '../../value/errors.js';
import type { Bundle } from '../bundle/bundle.js';
import { readLocalBundle } from '../bundle/local.js';
import { LoadError } from '../load/problems.js';
import { readBytes } from '../load/read-file.js';
import type { Log } from '../log.js';
import type { State } from '../state.js';
import { activate } from './activate.js';
import type { BundleSource } from './bundle-source.js';
import { download, openArchive, StatusError } from './download.js';
import { nextDelay, SHORTEST_DELAY_MS } from './pacing.js';
import { persist } from './persistence.js';
import type { BundleEvent, BundleStatus } from './status.js';

/** The first wait after a failure, and the least time between two requests. */
export interface PollerOptions {
  readonly state: State;
  readonly log: Log;
  readonly signal: AbortSignal;
  readonly report: (event: BundleEvent) => void;
}

const now = (): string => new Date().toISOString();

/** Keeps one bundle up to date. */
export class BundlePoller {
  readonly #source: BundleSource;
  readonly #options: PollerOptions;
  #status: BundleStatus;
  /** Of the bundle in force, so that a broken one is fetched again once it is mended under the same tag. */
  #etag = '';
  #supportsLongPoll = true;
  #wake = new AbortController();

  constructor(source: BundleSource, options: PollerOptions) {
    this.#source = source;
    this.#options = options;
    this.#status = { name: source.name };
  }

  get status(): BundleStatus {
    return this.#status;
  }

  /** Activates the persisted copy, if there is a good one. */
  async restore(): Promise<void> {
    const { persistedAt, limits } = this.#source;
    if (persistedAt === undefined || !existsSync(persistedAt)) return;
    await this.#attempt(async () => {
      const archive = readBytes(persistedAt, 'maxBundleSize', limits);
      await this.#activate(await openArchive(archive, this.#source), archive.length);
      return 'activated';
    });
  }

  /** Ends the wait after the latest poll. */
  hurry(): void {
    this.#wake.abort();
  }

  /** Resolves after the signal aborts and `hurry` is called. */
  async run(): Promise<void> {
    const { signal } = this.#options;
    for (let failures = 0; !signal.aborted;) {
      const wasHurried = this.#wake.signal.aborted;
      this.#wake = new AbortController();
      const { outcome, durationMs } = await this.#attempt(() => this.#poll(), wasHurried);
      failures = outcome === 'failed' ? failures + 1 : 0;
      const delay = Math.max(this.#delay(failures), SHORTEST_DELAY_MS - durationMs);
      await sleep(delay, undefined, { signal: this.#wake.signal }).catch(() => {});
    }
  }

  #delay(failures: number): number {
    return failures === 0 && this.#waitSeconds() ? 0 : nextDelay(this.#source.polling, failures);
  }

  #waitSeconds(): number | undefined {
    const { origin, polling } = this.#source;
    return this.#supportsLongPoll && 'client' in origin ? polling.longPollSeconds : undefined;
  }

  async #poll(): Promise<BundleEvent['outcome']> {
    const { name, origin, limits, signatures, persistedAt } = this.#source;
    const { signal, log } = this.#options;
    const requested = now();
    this.#note({ last_request: requested });
    if ('file' in origin) {
      const bundle = await readLocalBundle(origin.file, limits, signatures);
      this.#note({ last_successful_request: requested, last_successful_download: now() });
      await this.#activate({ ...bundle, name }, undefined);
      return 'activated';
    }

    const options = {
      etag: this.#etag,
      waitSeconds: this.#waitSeconds(),
      maxReplyBytes: limits.maxBundleSize,
      signal,
    };
    const fresh = await download(origin, options);
    const bundle = fresh && (await openArchive(fresh.archive, this.#source));
    this.#note({ last_successful_request: requested });
    if (!fresh || !bundle) return 'unchanged';
    this.#supportsLongPoll = fresh.supportsLongPoll;
    this.#note({ last_successful_download: now() });
    await this.#activate({ ...bundle, etag: fresh.etag }, fresh.archive.length);
    if (persistedAt !== undefined) {
      await persist(persistedAt, fresh.archive).catch((error: unknown) =>
        log.error(`the bundle ${name} is in force, but was not persisted: ${messageOf(error)}`),
      );
    }
    return 'activated';
  }

  async #activate(bundle: Bundle, size: number | undefined): Promise<void> {
    await activate(this.#options.state, bundle);
    const { revision } = bundle.manifest;
    this.#etag = bundle.etag;
    this.#note({
      active_revision: revision || undefined,
      type: bundle.delta ? 'delta' : 'snapshot',
      size,
      last_successful_activation: now(),
    });
    this.#options.log.info(`activated the bundle ${bundle.name} at revision ${JSON.stringify(revision)}`);
  }

  async #attempt(work: () => Promise<BundleEvent['outcome']>, wasHurried = false): Promise<BundleEvent> {
    const start = performance.now();
    const outcome = await work().catch((error: unknown) => this.#fail(error));
    if (outcome !== 'failed')
      this.#note({ code: undefined, message: undefined, errors: undefined, http_code: undefined });
    const event = { outcome, status: this.#status, durationMs: performance.now() - start, wasHurried };
    if (!this.#options.signal.aborted) this.#options.report(event);
    return event;
  }

  #fail(error: unknown): 'failed' {
    const { signal, log } = this.#options;
    if (signal.aborted) return 'failed';
    this.#note({
      code: 'bundle_error',
      message: messageOf(error),
      errors: error instanceof LoadError || error instanceof CompileError ? error.problems : undefined,
      http_code: error instanceof StatusError ? error.status : undefined,
    });
    log.error(`the bundle ${this.#source.name} was not loaded: ${messageOf(error)}`);
    return 'failed';
  }

  /** `undefined` takes a field out. */
  #note(fields: Partial<BundleStatus>): void {
    const entries = Object.entries({ ...this.#status, ...fields }).filter(([, value]) => value !== undefined);
    this.#status = { name: this.#source.name, ...Object.fromEntries(entries) };
  }
}
