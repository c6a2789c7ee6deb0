import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CatchUp, type Change, POLL_MS, type Store } from '../store.js';
import { isRefusal } from './connection.js';
import type { DatabaseUrl } from './database-url.js';
import { changeOf, checkFormat, columnsOf, type EntryRow } from './schema.js';
import { Session, UnknownOutcomeError } from './session.js';
import { COMMIT_CHANGES, READ_CHANGES, RESERVE_COMMIT } from './statements.js';

type ChangeRow = (EntryRow | { readonly key: null }) & {
  readonly format_version: number;
  readonly revision: string;
  readonly commit_id: string | null;
  readonly is_complete: boolean;
};

const LOSSES_BEFORE_RESERVING = 3;
const LONGEST_PAUSE_MS = 50;

/** A store that replicas share. A notification only hurries the next look at the revision, so losing one is safe. */
export class PostgresStore implements Store {
  readonly #writerId = randomUUID();
  readonly #session: Session;
  readonly #listeners: (() => void)[] = [];
  readonly #timers: NodeJS.Timeout[] = [];
  /** The last revision that was read or made here. */
  #seen: { readonly revision: number; readonly commitId: string | null } | undefined;
  #losses = 0;

  constructor(url: DatabaseUrl) {
    this.#session = new Session(url, (writerId) => {
      if (writerId !== this.#writerId) for (const listener of this.#listeners) listener();
    });
  }

  changesSince(since: number): Promise<CatchUp> {
    return this.#session.use(async (connection) => {
      const rows = await connection.query<ChangeRow>(READ_CHANGES, [since, this.#commitIdOf(since)]);
      checkFormat(rows[0]?.format_version);
      const head = rows[0]!;
      const changes = rows.flatMap((row) => (row.key === null ? [] : changeOf(row)));
      this.#seen = { revision: Number(head.revision), commitId: head.commit_id };
      return { revision: this.#seen.revision, isComplete: head.is_complete, changes };
    });
  }

  async commit(base: number, changes: readonly Change[]): Promise<boolean> {
    const hasWon = await this.#session.use(async (connection) => {
      const commitId = randomUUID();
      const values = [...columnsOf(changes), base, this.#commitIdOf(base), commitId, this.#writerId];
      const rows = await connection.query(COMMIT_CHANGES, values).catch(explainCommitFailure);
      if (rows.length > 0) this.#seen = { revision: base + 1, commitId };
      return rows.length > 0;
    });
    this.#losses = hasWon ? 0 : this.#losses + 1;
    if (this.#losses >= LOSSES_BEFORE_RESERVING) await this.#awaitTurn();
    return hasWon;
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
    this.#timers.push(setInterval(listener, POLL_MS).unref());
  }

  close(): Promise<void> {
    this.#listeners.length = 0;
    for (const timer of this.#timers) clearInterval(timer);
    return this.#session.close();
  }

  #commitIdOf(revision: number): string | null {
    return this.#seen?.revision === revision ? this.#seen.commitId : null;
  }

  /** Else a write that is slow to prepare would lose for ever to a stream of quick ones. */
  async #awaitTurn(): Promise<void> {
    const reserved = await this.#session.use((connection) =>
      connection.query(RESERVE_COMMIT, [this.#writerId]),
    );
    if (reserved.length === 0) await sleep(Math.min(this.#losses, LONGEST_PAUSE_MS));
  }
}

/** It is never sent again: the next read shows whether it was made. */
function explainCommitFailure(error: unknown): never {
  throw isRefusal(error) ? error : new UnknownOutcomeError(error);
}
