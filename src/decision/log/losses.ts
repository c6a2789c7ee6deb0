import type { Logger } from 'pino';
import type { CountLoss, LossReason } from './sink.js';

const REPORT_EVERY_MS = 10_000;

/** Counts the events that were lost, and tells the server's log without flooding it. */
export class Losses {
  readonly totals: Record<LossReason, number> = {
    buffer_full: 0,
    rate_limit: 0,
    too_large: 0,
    write_failed: 0,
    rule_failed: 0,
    shutdown: 0,
  };
  readonly #unreported = new Map<LossReason, string | undefined>();
  readonly #log: Pick<Logger, 'error'>;
  #pause: NodeJS.Timeout | undefined;

  constructor(log: Pick<Logger, 'error'>) {
    this.#log = log;
  }

  readonly count: CountLoss = (reason, events, cause) => {
    this.totals[reason] += events;
    this.#unreported.set(reason, cause);
    if (!this.#pause) this.report();
  };

  /** The totals that OPA's status reports have, under its names. */
  asOpaMetrics(): Record<string, number> | undefined {
    const { buffer_full: full, rate_limit: limited, too_large: large } = this.totals;
    const metrics = Object.entries({
      counter_decision_logs_dropped_buffer_size_limit_bytes_exceeded: full,
      counter_decision_logs_dropped_rate_limit_exceeded: limited,
      counter_decision_logs_encoding_failure: large,
    }).filter(([, total]) => total > 0);
    return metrics.length > 0 ? Object.fromEntries(metrics) : undefined;
  }

  report(): void {
    clearTimeout(this.#pause);
    this.#pause =
      this.#unreported.size > 0 ? setTimeout(() => this.report(), REPORT_EVERY_MS).unref() : undefined;
    for (const [reason, error] of this.#unreported)
      this.#log.error({ reason, error, total: this.totals[reason] }, 'Decision log events were dropped.');
    this.#unreported.clear();
  }
}
