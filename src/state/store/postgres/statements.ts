import { REMEMBERED_REVISIONS } from '../store.js';
import { CHANNEL, FORMAT_VERSION, GIVEN_ENTRIES } from './schema.js';

// Each is a single statement, so it sees one revision, and no lock is held while the server waits for a replica.

/** Values: the reader's revision, and its commit id if known. Gives the head on every row, and at least one row. */
export const READ_CHANGES = `
  WITH head AS (
    SELECT format_version, revision, commit_id,
      NOT EXISTS (SELECT FROM postern_commits WHERE revision = $1 AND id = coalesce($2, id)) AS is_complete
    FROM postern_head LIMIT 1
  ), changes AS (
    SELECT namespace, key, value FROM postern_entries WHERE (SELECT is_complete FROM head) AND value IS NOT NULL
    UNION ALL
    SELECT namespace, key, value FROM postern_entries WHERE NOT (SELECT is_complete FROM head) AND revision > $1
  )
  SELECT * FROM head LEFT JOIN changes ON true`;

/** Values: five for the changes, the base revision, its commit id if known, the new id, the writer. Gives a row if it won. */
export const COMMIT_CHANGES = `
  WITH advanced AS (
    UPDATE postern_head SET revision = revision + 1, commit_id = $8, reserved_until = '-infinity'
    WHERE revision = $6 AND ($7::uuid IS NULL OR commit_id = $7) AND format_version = ${FORMAT_VERSION}
      AND (reserved_by = $9 OR reserved_until < clock_timestamp())
    RETURNING revision, commit_id
  ), recorded AS (
    INSERT INTO postern_commits (revision, id) SELECT revision, commit_id FROM advanced
  ), written AS (
    INSERT INTO postern_entries (digest, namespace, key, value, revision)
    SELECT given.*, advanced.revision FROM ${GIVEN_ENTRIES}, advanced
    ON CONFLICT (digest) DO UPDATE SET value = excluded.value, revision = excluded.revision
  ), forgotten_commits AS (
    DELETE FROM postern_commits WHERE EXISTS (SELECT FROM advanced) AND revision <= $6 - ${REMEMBERED_REVISIONS}
  ), forgotten_deletions AS (
    DELETE FROM postern_entries WHERE EXISTS (SELECT FROM advanced)
      AND value IS NULL AND revision <= $6 + 1 - ${REMEMBERED_REVISIONS} AND digest <> ALL ($1)
  )
  SELECT pg_notify('${CHANNEL}', $9::text) FROM advanced`;

/** Value: the writer. Gives a row if the next commit is now reserved for it. */
export const RESERVE_COMMIT = `
  UPDATE postern_head SET reserved_by = $1, reserved_until = clock_timestamp() + interval '1 second'
  WHERE reserved_until < clock_timestamp() RETURNING true`;
