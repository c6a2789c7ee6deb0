import type { Logger } from 'pino';
import { nextDelay, SHORTEST_DELAY_MS } from '../../state/remote/pacing.js';
import { postReport, ReportRefusedError } from '../../state/remote/report.js';
import type { ServiceClient } from '../../state/remote/service-client.js';
import { messageOf } from '../../value/errors.js';
import { rateLimit } from './rate-limit.js';
import type { Reporting } from './settings.js';
import type { CountLoss, Sink } from './sink.js';
import { UploadBuffer } from './upload-buffer.js';

const DEFAULT_MAX_BYTES = 64 * 2 ** 20;

export interface UploaderOptions {
  readonly client: ServiceClient;
  readonly resource: string;
  readonly reporting: Reporting;
  /** How long to go on trying at shutdown. */
  readonly graceMs: number;
  readonly countLoss: CountLoss;
  readonly log: Pick<Logger, 'error'>;
}

/** The `decision_logs` of OPA's status reports. It is empty unless the latest upload failed. */
export interface UploadStatus {
  readonly code?: 'decision_log_error';
  readonly message?: string;
  readonly http_code?: number;
}

/** Sends events to a collector, oldest first, and keeps those that it does not accept. */
export class Uploader implements Sink {
  status: UploadStatus = {};
  onStatusChange: (() => void) | undefined;
  readonly #options: UploaderOptions;
  readonly #buffer: UploadBuffer;
  readonly #isWithinRate: (() => boolean) | undefined;
  readonly #giveUp = new AbortController();
  readonly #running: Promise<void>;
  #wake: (() => void) | undefined;
  #isClosing = false;
  #failures = 0;

  constructor(options: UploaderOptions) {
    const { reporting, countLoss } = options;
    const limits = { ...reporting, maxBytes: reporting.maxBytes ?? DEFAULT_MAX_BYTES };
    this.#options = options;
    this.#buffer = new UploadBuffer(limits, countLoss, () => this.#isDue() && this.#wake?.());
    this.#isWithinRate = reporting.perSecond === undefined ? undefined : rateLimit(reporting.perSecond);
    this.#running = this.#run();
  }

  get bufferedBytes(): number {
    return this.#buffer.bytes;
  }

  write(event: string): void {
    if (this.#isWithinRate?.() === false) this.#options.countLoss('rate_limit', 1);
    else this.#buffer.add(event);
  }

  async close(): Promise<void> {
    const deadline = setTimeout(() => {
      this.#giveUp.abort();
      this.#wake?.();
    }, this.#options.graceMs);
    this.#isClosing = true;
    this.#failures = 0;
    this.#wake?.();
    await this.#running;
    clearTimeout(deadline);
    await this.#buffer.pack();
    const left = this.#buffer.packedEvents;
    if (left > 0) this.#options.countLoss('shutdown', left, this.status.message);
  }

  /** OPA's buffer has no bound unless it is given one. Ours has, so it is emptied early rather than let overflow. */
  #isDue(): boolean {
    const { isImmediate, maxBytes } = this.#options.reporting;
    const isFillingUp = maxBytes === undefined && this.#buffer.bytes > DEFAULT_MAX_BYTES / 4;
    return this.#failures === 0 && (isImmediate || isFillingUp);
  }

  async #run(): Promise<void> {
    const { signal } = this.#giveUp;
    for (let isLast = false; !(isLast && this.#failures === 0);) {
      if (!signal.aborted && (!this.#isClosing || this.#failures > 0)) await this.#pause();
      if (signal.aborted) return;
      isLast = this.#isClosing;
      await this.#upload();
    }
  }

  #pause(): Promise<void> {
    const delay = Math.max(nextDelay(this.#options.reporting.pace, this.#failures), SHORTEST_DELAY_MS);
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, delay).unref();
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }

  async #upload(): Promise<void> {
    const { client, resource: path, log } = this.#options;
    const request = { path, headers: { 'content-encoding': 'gzip' }, signal: this.#giveUp.signal };
    await this.#buffer.pack();
    for (let chunk; (chunk = this.#buffer.take());) {
      try {
        await postReport(client, { ...request, body: chunk.body });
        this.#setStatus({});
      } catch (error) {
        this.#buffer.putBack(chunk);
        this.#failures++;
        log.error({ error: messageOf(error) }, 'Decision log upload failed.');
        const refusal = error instanceof ReportRefusedError && { http_code: error.status };
        return this.#setStatus({ code: 'decision_log_error', message: messageOf(error), ...refusal });
      }
    }
    this.#failures = 0;
  }

  #setStatus(status: UploadStatus): void {
    const isNew = status.message !== this.status.message;
    this.status = status;
    if (isNew) this.onStatusChange?.();
  }
}
