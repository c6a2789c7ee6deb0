import type { Problem } from '../../rego/errors.js';

/** One bundle's entry in OPA's status reports. Times are in RFC 3339. */
export interface BundleStatus {
  readonly name: string;
  readonly active_revision?: string;
  readonly type?: 'snapshot' | 'delta';
  readonly size?: number;
  readonly last_request?: string;
  readonly last_successful_request?: string;
  readonly last_successful_download?: string;
  readonly last_successful_activation?: string;
  /** This and the rest are there while the latest poll is one that failed. */
  readonly code?: 'bundle_error';
  readonly message?: string;
  readonly errors?: readonly Problem<string>[];
  readonly http_code?: number;
}

/** The end of one poll, or of a load from disk. */
export interface BundleEvent {
  readonly outcome: 'activated' | 'unchanged' | 'failed';
  readonly status: BundleStatus;
  readonly durationMs: number;
  /** Whether the poll came early, on request. */
  readonly wasHurried: boolean;
}
