/** Somewhere that events go. It must never make a decision wait or fail. */
export interface Sink {
  /** `event` is a JSON object on one line. */
  write(event: string): void;
  /** Delivers what it still holds, or counts it as lost. */
  close?(): Promise<void>;
}

export type LossReason =
  'buffer_full' | 'rate_limit' | 'too_large' | 'write_failed' | 'rule_failed' | 'shutdown';

/** Is told of events that will never arrive. */
export type CountLoss = (reason: LossReason, events: number, cause?: string) => void;
