import { closeSync, existsSync, openSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import Database from 'libsql';
import { messageOf } from '../../value/errors.js';
import { StoreError, type StoreErrorCode } from './store.js';

export type Connection = Database.Database;

/** "PSTN", in the file's header. */
const APPLICATION_ID = 0x5053544e;
const SMALLEST_PAGE = 512;
const FIRST_PAGE = 4096;
const BUSY_TIMEOUT_MS = 10_000;
const RETRY_MS = 10;
const DAMAGE = /malformed|not a database|no such (table|column|index)|unsupported file format/;

/** Each step makes the next format version. A released step is never edited. */
const MIGRATIONS: readonly string[] = [
  `CREATE TABLE head (revision INTEGER NOT NULL);
   INSERT INTO head VALUES (0);
   -- The namespace and the key are JSON strings. A row without a value records a deletion.
   CREATE TABLE entries (
     namespace TEXT NOT NULL,
     key TEXT NOT NULL,
     revision INTEGER NOT NULL,
     checksum INTEGER NOT NULL,
     value TEXT,
     PRIMARY KEY (namespace, key)
   );
   CREATE INDEX entries_by_revision ON entries (revision);
   CREATE INDEX deletions_by_revision ON entries (revision) WHERE value IS NULL;`,
];

export function faultOf(error: unknown): { code: StoreErrorCode; problem: string } {
  const problem = messageOf(error);
  if (error instanceof StoreError) return { code: error.code, problem };
  return { code: DAMAGE.test(problem) ? 'store_corrupt' : 'store_unavailable', problem };
}

export function scalarOf<Result = number>(connection: Connection, sql: string): Result {
  return (connection.prepare(sql).raw().all() as [Result][])[0]![0];
}

/** Holds the write lock from the start if `kind` is IMMEDIATE. */
export function inTransaction<Result>(
  connection: Connection,
  kind: 'DEFERRED' | 'IMMEDIATE',
  work: () => Result,
): Result {
  connection.exec(`BEGIN ${kind}`);
  try {
    const result = work();
    connection.exec('COMMIT');
    return result;
  } catch (error) {
    if (connection.inTransaction) connection.exec('ROLLBACK');
    throw error;
  }
}

function connect(location: string): Connection {
  const connection = new Database(location);
  connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  return connection;
}

/** Refuses a file that is damaged, another program's or a newer version's, without writing a byte of it. */
export function inspect(path: string, checkRows: (connection: Connection) => void): void {
  const { size } = statSync(path);
  // A crash while the first page was written leaves a journal, which only a writer can roll back.
  if (size === 0 || (size <= FIRST_PAGE && existsSync(`${path}-journal`))) return;
  // SQLite would take a file of one byte for an empty one, and write over it.
  if (size < SMALLEST_PAGE) throw new StoreError('store_corrupt', 'it is not an SQLite database');
  const connection = connect(`${pathToFileURL(path).href}?mode=ro`);
  try {
    inTransaction(connection, 'DEFERRED', () => {
      const version = formatVersion(connection);
      const verdict = scalarOf<string>(connection, 'PRAGMA integrity_check(1)');
      if (verdict !== 'ok') throw new StoreError('store_corrupt', verdict.replaceAll('\n', ' '));
      if (version === MIGRATIONS.length) checkRows(connection);
    });
  } finally {
    connection.close();
  }
}

/** Makes the file if there is none, and brings it to the current format. */
export function openForWriting(path: string): Connection {
  // Made here, so that only its owner can read it. SQLite gives its side files the same mode.
  if (!statSync(path, { throwIfNoEntry: false })) closeSync(openSync(path, 'a', 0o600));
  const connection = connect(path);
  useWriteAheadLog(connection);
  connection.exec('PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
  if (scalarOf(connection, 'PRAGMA user_version') === MIGRATIONS.length) return connection;
  inTransaction(connection, 'IMMEDIATE', () => {
    for (const step of MIGRATIONS.slice(formatVersion(connection))) connection.exec(step);
    connection.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${MIGRATIONS.length}`);
  });
  return connection;
}

/** When two processes make one file, SQLite fails this for one of them instead of waiting. */
function useWriteAheadLog(connection: Connection): void {
  for (let waitedMs = 0; ; waitedMs += RETRY_MS) {
    try {
      connection.exec('PRAGMA journal_mode = WAL');
      return;
    } catch (error) {
      if (waitedMs >= BUSY_TIMEOUT_MS || !messageOf(error).includes('locked')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** 0 for an empty database. */
function formatVersion(connection: Connection): number {
  const version = scalarOf(connection, 'PRAGMA user_version');
  if (version > MIGRATIONS.length) {
    const problem = `it has format version ${version}, and this Postern reads up to ${MIGRATIONS.length}`;
    throw new StoreError('store_too_new', problem);
  }
  const isOurs = scalarOf(connection, 'PRAGMA application_id') === APPLICATION_ID && version > 0;
  if (isOurs || (version === 0 && scalarOf(connection, 'SELECT count(*) FROM sqlite_schema') === 0))
    return version;
  throw new StoreError('store_corrupt', "it holds another program's database");
}
