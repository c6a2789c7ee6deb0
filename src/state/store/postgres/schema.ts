import { createHash } from 'node:crypto';
import { type Change, StoreError } from '../store.js';
import type { Connection } from './connection.js';

/** Each step makes the next format version. A released step is never edited. */
const MIGRATIONS: readonly string[] = [
  `CREATE TABLE postern_head (
     is_single boolean PRIMARY KEY DEFAULT true CHECK (is_single),
     format_version integer NOT NULL DEFAULT 0,
     revision bigint NOT NULL DEFAULT 0,
     commit_id uuid,
     -- A writer that keeps losing to others reserves the next commit for a moment.
     reserved_by uuid,
     reserved_until timestamptz NOT NULL DEFAULT '-infinity'
   );
   INSERT INTO postern_head DEFAULT VALUES;
   -- After a restore or a failover a revision can be made twice. The id tells which one a replica has.
   CREATE TABLE postern_commits (revision bigint PRIMARY KEY, id uuid NOT NULL);
   -- The namespace and the key are JSON strings, and may be too long to index. No value records a deletion.
   CREATE TABLE postern_entries (
     digest bytea PRIMARY KEY,
     namespace text NOT NULL,
     key text NOT NULL,
     revision bigint NOT NULL,
     value text
   );
   CREATE INDEX postern_entries_by_revision ON postern_entries (revision);
   CREATE INDEX postern_deletions_by_revision ON postern_entries (revision) WHERE value IS NULL;`,
];

export const FORMAT_VERSION = MIGRATIONS.length;
export const CHANNEL = 'postern';

/** "PSTN". */
const MIGRATION_LOCK = 0x5053544e;

export interface EntryRow {
  readonly namespace: string;
  readonly key: string;
  readonly value: string | null;
}

/** A table of the changes that `columnsOf` gives as the first five values of a statement. */
export const GIVEN_ENTRIES = `(
  SELECT digest, namespace, key,
    convert_from(substring($5::bytea, (sum(size) OVER (ORDER BY at))::integer - size + 1, size), 'UTF8') AS value
  FROM unnest($1::bytea[], $2::text[], $3::text[], $4::integer[]) WITH ORDINALITY AS _ (digest, namespace, key, size, at)
) AS given`;

/** The last change to each key. The texts go end to end as bytes: escaping a large one would hold up decisions. */
export function columnsOf(changes: readonly Change[]): unknown[] {
  const latest = new Map<string, { namespace: string; key: string; bytes: Buffer | undefined }>();
  for (const { text, ...names } of changes) {
    const [namespace, key] = [JSON.stringify(names.namespace), JSON.stringify(names.key)];
    latest.set(namespace + key, {
      namespace,
      key,
      bytes: text === undefined ? undefined : Buffer.from(text),
    });
  }
  const rows = [...latest.values()];
  return [
    Array.from(latest.keys(), (id) => createHash('sha256').update(id).digest()),
    rows.map(({ namespace }) => namespace),
    rows.map(({ key }) => key),
    rows.map(({ bytes }) => bytes?.length),
    Buffer.concat(rows.flatMap(({ bytes }) => bytes ?? [])),
  ];
}

export function changeOf({ namespace, key, value }: EntryRow): Change {
  return {
    namespace: JSON.parse(namespace) as string,
    key: JSON.parse(key) as string,
    text: value ?? undefined,
  };
}

export function checkFormat(version: number | undefined): number {
  if (version === undefined) throw new StoreError('store_corrupt', 'it has no revision');
  if (version <= FORMAT_VERSION) return version;
  const problem = `it has format version ${version}, and this Postern reads up to ${FORMAT_VERSION}`;
  throw new StoreError('store_too_new', problem);
}

/** 0 if there are no tables yet. */
export async function formatVersion(connection: Connection): Promise<number> {
  // `to_regclass` would answer from a cache, which a wait for an advisory lock does not refresh.
  const tables = await connection.query(
    "SELECT FROM pg_tables WHERE tablename = 'postern_head' AND schemaname = ANY (current_schemas(false))",
  );
  if (tables.length === 0) return 0;
  const [head] = await connection.query<{ format_version: number }>(
    'SELECT format_version FROM postern_head',
  );
  return checkFormat(head?.format_version);
}

/** Makes the tables if there are none, and brings them to the current format. Replicas may race to do so. */
export async function migrate(connection: Connection): Promise<void> {
  if ((await formatVersion(connection)) === FORMAT_VERSION) return;
  const [setting] = await connection.query<{ server_encoding: string }>('SHOW server_encoding');
  const encoding = setting!.server_encoding;
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII')
    throw new StoreError('store_unavailable', `its encoding is ${encoding}: create the database with UTF8`);
  await connection.query(
    `BEGIN; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '30s'`,
  );
  await connection.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK], 60_000);
  for (const step of MIGRATIONS.slice(await formatVersion(connection))) await connection.query(step);
  await connection.query('UPDATE postern_head SET format_version = $1', [FORMAT_VERSION]);
  await connection.query('COMMIT');
}
