import { PosternError } from '../../value/errors.js';

/** Namespaces and keys are any strings. */
export interface Change {
  readonly namespace: string;
  readonly key: string;
  /** Well-formed text without NUL, as JSON is. `undefined` deletes the key. */
  readonly text: string | undefined;
}

export interface CatchUp {
  readonly revision: number;
  /** Whether `changes` is all that the store holds, and replaces what the reader had. */
  readonly isComplete: boolean;
  /** The last change to each key, in no order. */
  readonly changes: readonly Change[];
}

/** Durable keys and values, which several processes may share. Revisions count commits from 0. */
export interface Store {
  /** The changes after a revision; or everything, for revision 0 or one that the store does not remember. */
  changesSince(revision: number): Promise<CatchUp>;
  /**
   * Makes revision `base + 1` of all the changes, in their order, and resolves once that is durable. If the
   * store is not at `base`, it changes nothing and resolves to false. If it rejects, all of the changes were
   * made or none, and `changesSince` tells which.
   */
  commit(base: number, changes: readonly Change[]): Promise<boolean>;
  /** Calls back whenever another process may have committed. */
  onChange(listener: () => void): void;
  close(): Promise<void>;
}

/** The store of one of the workers of a server. */
export interface SharedStore extends Store {
  /** Runs a write while no other worker does, and resolves once what it rests on and made is in force in all. */
  inConcert<Result>(write: () => Promise<Result>): Promise<Result>;
}

export type StoreErrorCode = 'store_unavailable' | 'store_corrupt' | 'store_too_new';

export class StoreError extends PosternError<StoreErrorCode> {}

const CONDITIONS: Record<StoreErrorCode, string> = {
  store_unavailable: 'is not available',
  store_corrupt: 'is corrupt or not a Postern store, and was left untouched',
  store_too_new: 'is from a newer version of Postern, and was left untouched',
};

export function failureOf(store: { toString(): string }, code: StoreErrorCode, problem: string): StoreError {
  return new StoreError(code, `the store ${store} ${CONDITIONS[code]}: ${problem}`);
}

/** How often to look for the commits of another process. */
export const POLL_MS = 500;

/** For this many revisions a store remembers deletions. A reader further behind is given everything. */
export const REMEMBERED_REVISIONS = 10_000;

export function canCatchUp(from: number, to: number): boolean {
  return from > 0 && from <= to && to - from <= REMEMBERED_REVISIONS;
}
