import type { TextEdit } from '../../value/data-version.js';
import type { EvalLimits } from '../settings.js';
import type { HostSettings, PrintedLine } from './host.js';
import type { PackedError, PackedRecollections } from './pack.js';
import type { Recipe, Task } from './policy.js';

export interface WorkerSetup {
  readonly limits: EvalLimits;
  readonly hostSettings: HostSettings;
}

/** Part of a document: the members to add to the object or array at `path`. */
export interface DataPiece {
  readonly path: readonly (string | number)[];
  readonly members: string;
}

export interface RunRequest {
  readonly kind: 'run';
  readonly id: number;
  readonly policyId: number;
  /** Sent with the first task of a policy. */
  readonly recipe: Recipe | undefined;
  readonly forgottenPolicyIds: readonly number[];
  /** `edits` bring the worker's copy up to date. `pieces` is the copy just sent; `none` is `{}`. */
  readonly data: readonly TextEdit[] | 'pieces' | 'none';
  readonly target: Task['target'];
  readonly input: string;
  readonly strictBuiltinErrors: boolean;
  readonly isStrictOnFailure: boolean | undefined;
  readonly recollections: PackedRecollections;
  /** Milliseconds since the Unix epoch, since each thread's `performance.now()` has its own origin. */
  readonly deadline: number;
}

export type Request = RunRequest | ({ readonly kind: 'piece' } & DataPiece);

/** A run sends `started`, and then one of the next three. `resumed` or `failed` follows `suspended`. */
export type Reply = { readonly id: number; readonly printed?: readonly PrintedLine[] | undefined } & (
  | { readonly kind: 'started' }
  | { readonly kind: 'answered'; readonly result: string; readonly cacheable: boolean }
  | { readonly kind: 'failed'; readonly error: PackedError }
  | { readonly kind: 'suspended' }
  | { readonly kind: 'resumed'; readonly recollections: PackedRecollections }
);
