import type { Probe, Verdict } from '../../decision/shadow/candidate.js';
import type { DataPiece, RunRequest } from '../../engines/isolation/messages.js';
import type { CatchUp } from '../../state/store/store.js';
import type { PlainObject } from '../../value/value.js';
import type { CandidateSettings } from '../candidate-settings.js';

export interface Setup {
  readonly paths: readonly string[];
  readonly excludedFiles: readonly string[];
  readonly settings: CandidateSettings & { readonly bundle: boolean; readonly watch: boolean };
  /** The `config` of `opa.runtime()`. */
  readonly config: PlainObject | undefined;
}

/** Live decisions of one snapshot, and what brings the candidate's data up to it. */
export interface Round {
  readonly probes: readonly Probe[];
  /** The store's revision in that snapshot. */
  readonly revision: number;
  readonly catchUp: CatchUp | undefined;
  /** Only for a candidate that uses the live data. */
  readonly data: RunRequest['data'] | undefined;
}

export type ToCandidate =
  { readonly setup: Setup } | { readonly piece: DataPiece } | { readonly round: Round };

export interface Status {
  readonly isLoaded: boolean;
  readonly usesLiveData: boolean;
}

/** A setup and a round are each answered with `verdicts`. A log line may come at any time. */
export type FromCandidate = Status &
  (
    | { readonly verdicts: readonly Verdict[] }
    | { readonly level: 'info' | 'warn' | 'error'; readonly line: string }
  );
