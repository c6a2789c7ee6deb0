import { existsSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type Database from 'libsql';
import { type Connection, inspect, inTransaction, openForWriting, scalarOf } from './sqlite-schema.js';
import { type CatchUp, type Change, canCatchUp, REMEMBERED_REVISIONS, StoreError } from './store.js';

type Row = [namespace: string, key: string, value: string | null, checksum: number];

const ROWS = 'SELECT namespace, key, value, checksum FROM entries';

/** The store's operations on one file. They block, so this lives in a worker. */
export class SqliteFile {
  readonly #path: string;
  readonly #connection: Connection;
  readonly #inode: number;
  readonly #statements = new Map<string, Database.Statement>();

  constructor(path: string) {
    if (existsSync(path)) inspect(path, checkRows);
    this.#path = path;
    this.#connection = openForWriting(path);
    this.#inode = statSync(path).ino;
  }

  changesSince(since: number): CatchUp {
    return inTransaction(this.#connection, 'DEFERRED', () => {
      const [[revision]] = this.#prepared('SELECT revision FROM head').raw().all() as [[number]];
      const isComplete = !canCatchUp(since, revision);
      const rows = isComplete
        ? this.#prepared(`${ROWS} WHERE value IS NOT NULL`).raw().all()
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
      const put = this.#prepared(
        'REPLACE INTO entries (namespace, key, value, checksum, revision) VALUES (?, ?, ?, ?, ?)',
      );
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

// SQLite's own check covers its structure, and would not see a changed letter in a role.
function checksumOf(namespace: string, key: string, value: string | null): number {
  return crc32(value ?? '\0', crc32(namespace + key));
}

function rowOf(change: Change): Row {
  const [namespace, key, value] = [
    JSON.stringify(change.namespace),
    JSON.stringify(change.key),
    change.text ?? null,
  ];
  return [namespace, key, value, checksumOf(namespace, key, value)];
}

function changeOf([namespace, key, value, checksum]: Row): Change {
  if (checksum !== checksumOf(namespace, key, value))
    throw new StoreError('store_corrupt', 'an entry does not match its checksum');
  return {
    namespace: JSON.parse(namespace) as string,
    key: JSON.parse(key) as string,
    text: value ?? undefined,
  };
}

function checkRows(connection: Connection): void {
  if (scalarOf(connection, 'SELECT count(*) FROM head') !== 1)
    throw new StoreError('store_corrupt', 'it has no revision');
  for (const row of connection.prepare(ROWS).raw().iterate()) changeOf(row as Row);
}
