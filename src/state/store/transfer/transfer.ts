import { PosternError } from '../../../value/errors.js';
import { type Change, REMEMBERED_REVISIONS } from '../store.js';

/** A fault of the export file or of the command, and not of the store. */
export class TransferError extends PosternError<'transfer_failed'> {
  constructor(message: string) {
    super('transfer_failed', message);
  }
}

/** All that a store holds at one revision. The entries come as they are read, and only once. */
export interface Contents {
  readonly revision: number;
  readonly entries: Iterable<Change> | AsyncIterable<Change>;
}

/** A durable store as a whole. Servers may be using it meanwhile. */
export interface Transfer {
  read(use: (contents: Contents) => Promise<void>): Promise<void>;
  /** One transaction: if the entries end in an error, nothing changes. Resolves to the new revision. */
  replace(contents: Contents, mayOverwrite: boolean): Promise<number>;
}

export function revisionOfImport(
  imported: Contents,
  target: { readonly revision: number; readonly isEmpty: boolean },
  mayOverwrite: boolean,
): number {
  if (!target.isEmpty && !mayOverwrite)
    throw new TransferError('the store is not empty: give --force to replace all that it holds');
  // Too far for a running server to catch up, so it reads everything. Revisions that clients hold stay good.
  const next = target.revision === 0 ? 1 : target.revision + REMEMBERED_REVISIONS + 1;
  return Math.max(next, imported.revision);
}
