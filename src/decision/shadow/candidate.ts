import type { Caller } from '../../models/model.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { Path } from '../path.js';

/** Why a live decision was not compared. */
export type Skip = 'overload' | 'unavailable' | 'network' | 'stale' | 'upstream' | 'failed';

/** A live decision as plain data, with its values as JSON text. */
export interface Probe {
  readonly path: Path;
  readonly caller: Omit<Caller, 'onDelegation'>;
  readonly strictBuiltinErrors: boolean;
  readonly input: string | undefined;
  readonly result: string | undefined;
}

/** What the candidate gave instead. */
export interface Disagreement {
  readonly result?: string;
  /** Only the code, since a message can quote a value that no mask would reach. */
  readonly error?: string;
  readonly isNondeterministic: boolean;
}

export type Verdict = 'agreed' | Disagreement | Skip;

/** Policies on trial, somewhere that they can do no harm. */
export interface Candidate {
  readonly isLoaded: boolean;
  /** A verdict for each probe, all of which were decided on `snapshot`. One call at a time. Never rejects. */
  compare(snapshot: Snapshot, probes: readonly Probe[]): Promise<readonly Verdict[]>;
  /** Starts to load its files afresh. */
  reload(): void;
}
