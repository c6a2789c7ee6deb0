import { randomUUID } from 'node:crypto';
import { Connection } from '../postgres/connection.js';
import type { DatabaseUrl } from '../postgres/database-url.js';
import {
  CHANNEL,
  changeOf,
  columnsOf,
  type EntryRow,
  formatVersion,
  GIVEN_ENTRIES,
  migrate,
} from '../postgres/schema.js';
import { storeErrorOf, UnknownOutcomeError } from '../postgres/session.js';
import type { Change } from '../store.js';
import { type Contents, revisionOfImport, type Transfer, TransferError } from './transfer.js';

const BATCH_ROWS = 500;
const BATCH_CHARACTERS = 1 << 20;
/** For statements whose work grows with the store. */
const PATIENCE_MS = 600_000;

const LIVE_ROWS = 'SELECT namespace, key, value FROM postern_entries WHERE value IS NOT NULL';
const PUT_ROWS = `INSERT INTO postern_entries (digest, namespace, key, value, revision) SELECT *, $6 FROM ${GIVEN_ENTRIES}`;
const START_HISTORY = `
  WITH head AS (UPDATE postern_head SET revision = $1, commit_id = $2)
  INSERT INTO postern_commits (revision, id) VALUES ($1, $2)`;

export class PostgresTransfer implements Transfer {
  readonly #url: DatabaseUrl;

  constructor(url: DatabaseUrl) {
    this.#url = url;
  }

  read(use: (contents: Contents) => Promise<void>): Promise<void> {
    return this.#connected(async (connection) => {
      if ((await formatVersion(connection)) === 0)
        throw new TransferError(`there is no store at ${this.#url}`);
      await connection.query(
        `BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; DECLARE live CURSOR FOR ${LIVE_ROWS}`,
      );
      const [head] = await connection.query<{ revision: string }>('SELECT revision FROM postern_head');
      await use({ revision: Number(head!.revision), entries: fetchEntries(connection) });
    });
  }

  replace(contents: Contents, mayOverwrite: boolean): Promise<number> {
    return this.#connected(async (connection) => {
      await migrate(connection);
      // An import whose machine has gone must not keep every writer out for good.
      await connection.query("BEGIN; SET LOCAL idle_in_transaction_session_timeout = '1min'");
      const [head] = await connection.query<{ revision: string }>(
        'SELECT revision FROM postern_head FOR UPDATE',
      );
      const isEmpty = (await connection.query(`${LIVE_ROWS} LIMIT 1`)).length === 0;
      const revision = revisionOfImport(
        contents,
        { revision: Number(head!.revision), isEmpty },
        mayOverwrite,
      );
      // TRUNCATE would make the replicas' reads wait.
      await connection.query(
        'DELETE FROM postern_entries; DELETE FROM postern_commits',
        undefined,
        PATIENCE_MS,
      );
      for await (const batch of batchesOf(contents))
        await connection.query(PUT_ROWS, [...columnsOf(batch), revision], PATIENCE_MS);
      // Without statistics, each poll of each replica would scan the table.
      await connection.query('ANALYZE postern_entries', undefined, PATIENCE_MS);
      await connection.query(START_HISTORY, [revision, randomUUID()]);
      await connection.query(`NOTIFY ${CHANNEL}; COMMIT`, undefined, PATIENCE_MS).catch((error: unknown) => {
        throw new UnknownOutcomeError(error);
      });
      return revision;
    });
  }

  async #connected<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(this.#url);
      return await work(connection);
    } catch (error) {
      throw error instanceof TransferError ? error : storeErrorOf(this.#url, error);
    } finally {
      await connection?.close();
    }
  }
}

async function* fetchEntries(connection: Connection): AsyncGenerator<Change> {
  for (;;) {
    const rows = await connection.query<EntryRow>(`FETCH ${BATCH_ROWS} FROM live`, undefined, PATIENCE_MS);
    if (rows.length === 0) return;
    yield* rows.map(changeOf);
  }
}

async function* batchesOf({ entries }: Contents): AsyncGenerator<Change[]> {
  let batch: Change[] = [];
  let size = 0;
  for await (const entry of entries) {
    size += entry.text!.length;
    if (batch.push(entry) < BATCH_ROWS && size < BATCH_CHARACTERS) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  yield batch;
}
