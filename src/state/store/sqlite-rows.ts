import { existsSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { type Connection, inspect, openForWriting, scalarOf } from './sqlite-schema.js';
import { type Change, StoreError } from './store.js';

export type Row = [namespace: string, key: string, value: string | null, checksum: number];

export const ROWS = 'SELECT namespace, key, value, checksum FROM entries';
export const LIVE_ROWS = `${ROWS} WHERE value IS NOT NULL`;
export const PUT_ROW =
  'REPLACE INTO entries (namespace, key, value, checksum, revision) VALUES (?, ?, ?, ?, ?)';

/** Opens the file for writing, once all that it holds has been found sound. */
export function openChecked(path: string): Connection {
  if (existsSync(path)) inspect(path, checkRows);
  return openForWriting(path);
}

// SQLite's own check covers its structure, and would not see a changed letter in a role.
function checksumOf(namespace: string, key: string, value: string | null): number {
  return crc32(value ?? '\0', crc32(namespace + key));
}

export function rowOf(change: Change): Row {
  const [namespace, key, value] = [
    JSON.stringify(change.namespace),
    JSON.stringify(change.key),
    change.text ?? null,
  ];
  return [namespace, key, value, checksumOf(namespace, key, value)];
}

export function changeOf([namespace, key, value, checksum]: Row): Change {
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
