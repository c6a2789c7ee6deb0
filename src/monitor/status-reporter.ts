import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { WriteRecord } from '../decision/log/console-sink.js';
import { nextDelay } from '../state/remote/pacing.js';
import { postReport } from '../state/remote/report.js';
import type { ServiceClient } from '../state/remote/service-client.js';
import { messageOf } from '../value/errors.js';

const RETRY_PACE = { minMs: 0, maxMs: 60_000 };

export interface StatusReporterOptions {
  readonly printStatus: () => string;
  readonly client: ServiceClient | undefined;
  readonly partition: string | undefined;
  readonly writeRecord: WriteRecord | undefined;
  readonly log: Pick<Logger, 'error'>;
}

/** Reports the status at each change. A slow or absent service gets only the latest, once it answers. */
export class StatusReporter {
  readonly #options: StatusReporterOptions;
  readonly #stop = new AbortController();
  #hasNews = false;
  #isPushing = false;

  constructor(options: StatusReporterOptions) {
    this.#options = options;
  }

  report(): void {
    const { printStatus, client, writeRecord } = this.#options;
    writeRecord?.('Status Log', 'openpolicyagent.org/status', printStatus());
    this.#hasNews = true;
    if (client && !this.#isPushing) void this.#push(client);
  }

  close(): void {
    this.#stop.abort();
  }

  async #push(client: ServiceClient): Promise<void> {
    const { printStatus, partition = '', log } = this.#options;
    const { signal } = this.#stop;
    this.#isPushing = true;
    for (let failures = 0; this.#hasNews && !signal.aborted;) {
      this.#hasNews = false;
      try {
        await postReport(client, { path: `status/${partition}`, body: printStatus(), signal });
        failures = 0;
      } catch (error) {
        if (signal.aborted) break;
        log.error({ error: messageOf(error) }, 'Status report failed.');
        this.#hasNews = true;
        await sleep(nextDelay(RETRY_PACE, ++failures), undefined, { signal }).catch(() => {});
      }
    }
    this.#isPushing = false;
  }
}
