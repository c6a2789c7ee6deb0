import { existsSync } from 'node:fs';
import { changeOf, LIVE_ROWS, openChecked, PUT_ROW, type Row, rowOf } from '../sqlite-rows.js';
import { type Connection, faultOf, scalarOf } from '../sqlite-schema.js';
import { type Change, failureOf } from '../store.js';
import { type Contents, revisionOfImport, type Transfer, TransferError } from './transfer.js';

/** It blocks, which a command can afford. */
export class SqliteTransfer implements Transfer {
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
  }

  async read(use: (contents: Contents) => Promise<void>): Promise<void> {
    if (!existsSync(this.#path)) throw new TransferError(`there is no store at ${this.#path}`);
    await this.#inTransaction('DEFERRED', (connection, revision) =>
      use({ revision, entries: entriesOf(connection) }),
    );
  }

  replace(contents: Contents, mayOverwrite: boolean): Promise<number> {
    return this.#inTransaction('IMMEDIATE', async (connection, current) => {
      const isEmpty = !scalarOf(connection, `SELECT EXISTS (${LIVE_ROWS})`);
      const revision = revisionOfImport(contents, { revision: current, isEmpty }, mayOverwrite);
      connection.exec('DELETE FROM entries');
      const put = connection.prepare(PUT_ROW);
      for await (const entry of contents.entries) put.run([...rowOf(entry), revision]);
      connection.prepare('UPDATE head SET revision = ?').run([revision]);
      return revision;
    });
  }

  async #inTransaction<Result>(
    kind: 'DEFERRED' | 'IMMEDIATE',
    work: (connection: Connection, revision: number) => Promise<Result>,
  ): Promise<Result> {
    let connection: Connection | undefined;
    try {
      connection = openChecked(this.#path);
      connection.exec(`BEGIN ${kind}`);
      const result = await work(connection, scalarOf(connection, 'SELECT revision FROM head'));
      connection.exec('COMMIT; PRAGMA wal_checkpoint(PASSIVE)');
      return result;
    } catch (error) {
      if (connection?.inTransaction) connection.exec('ROLLBACK');
      const { code, problem } = faultOf(error);
      throw error instanceof TransferError ? error : failureOf(this.#path, code, problem);
    } finally {
      connection?.close();
    }
  }
}

function* entriesOf(connection: Connection): Generator<Change> {
  for (const row of connection.prepare(LIVE_ROWS).raw().iterate()) yield changeOf(row as Row);
}
