import { statSync } from 'node:fs';
import type Database from 'libsql';
import { changeOf, LIVE_ROWS, openChecked, PUT_ROW, type Row, rowOf, ROWS } from './sqlite-rows.js';
import { type Connection, inTransaction } from './sqlite-schema.js';
import { type CatchUp, type Change, canCatchUp, REMEMBERED_REVISIONS, StoreError } from './store.js';

/** The store's operations on one file. They block, so this lives in a worker. */
export class SqliteFile {
  readonly #path: string;
  readonly #connection: Connection;
  readonly #inode: number;
  readonly #statements = new Map<string, Database.Statement>();

  constructor(path: string) {
    this.#path = path;
    this.#connection = openChecked(path);
    this.#inode = statSync(path).ino;
  }

  changesSince(since: number): CatchUp {
    return inTransaction(this.#connection, 'DEFERRED', () => {
      const [[revision]] = this.#prepared('SELECT revision FROM head').raw().all() as [[number]];
      const isComplete = !canCatchUp(since, revision);
      const rows = isComplete
        ? this.#prepared(LIVE_ROWS).raw().all()
        : this.#prepared(`${ROWS} WHERE revision > ?`).raw().all([since]);
      return { revision, isComplete, changes: (rows as Row[]).map(changeOf) };
    });
  }

  commit(base: number, changes: readonly Change[]): boolean {
    // SQLite would go on writing to a file that has no name, and lose it all at exit.
    if (statSync(this.#path, { throwIfNoEntry: false })?.ino !== this.#inode)
      throw new StoreError('store_unavailable', 'the file was deleted or replaced while in use');
    return inTransaction(this.#connection, 'IMMEDIATE', () => {
      const advance = this.#prepared('UPDATE head SET revision = revision + 1 WHERE revision = ?');
      if (advance.run([base]).changes !== 1) return false;
      const put = this.#prepared(PUT_ROW);
      for (const change of changes) put.run([...rowOf(change), base + 1]);
      const forget =
        'DELETE FROM entries INDEXED BY deletions_by_revision WHERE value IS NULL AND revision <= ?';
      this.#prepared(forget).run([base + 1 - REMEMBERED_REVISIONS]);
      return true;
    });
  }

  close(): void {
    // After a clean stop the one file is a whole backup.
    this.#connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    this.#connection.close();
  }

  #prepared(sql: string): Database.Statement {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#connection.prepare(sql));
    return this.#statements.get(sql)!;
  }
}
