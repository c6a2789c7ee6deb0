import { createHash } from 'node:crypto';
import type { Change } from '../store.js';
import { type Contents, TransferError } from './transfer.js';

// JSON Lines. Without its last line, a file is known to be cut short.
//
//   {"format":"postern-store","version":1,"revision":7}
//   {"namespace":"…","key":"…","value":"…"}              one for each entry
//   {"sha256":"…"}                                       of the lines above, as they are printed here

const FORMAT = 'postern-store';
const VERSION = 1;

type Fields = Readonly<Record<string, unknown>>;

const lineOf = (fields: Fields): string => `${JSON.stringify(fields)}\n`;
const headingOf = (revision: number): string => lineOf({ format: FORMAT, version: VERSION, revision });
const entryLineOf = ({ namespace, key, text }: Change): string => lineOf({ namespace, key, value: text });

export async function* printExport({ revision, entries }: Contents): AsyncGenerator<string> {
  const hash = createHash('sha256').update(headingOf(revision));
  yield headingOf(revision);
  for await (const entry of entries) {
    const line = entryLineOf(entry);
    hash.update(line);
    yield line;
  }
  yield lineOf({ sha256: hash.digest('hex') });
}

/** Reads the heading now. A fault further on is thrown by the entries, at the latest as they end. */
export async function parseExport(lines: AsyncIterable<string>): Promise<Contents> {
  const records = recordsOf(lines);
  const { format, version, revision } = (await records.next()).value?.fields ?? {};
  if (format !== FORMAT || !Number.isSafeInteger(revision))
    throw new TransferError('this is not a file from postern store export');
  if (version !== VERSION)
    throw new TransferError(`the export has format version ${version}, and this Postern reads ${VERSION}`);
  return { revision: revision as number, entries: entriesOf(records, revision as number) };
}

async function* entriesOf(records: AsyncIterable<Line>, revision: number): AsyncGenerator<Change> {
  const hash = createHash('sha256').update(headingOf(revision));
  let checksum: unknown;
  for await (const { number, fields } of records) {
    const { namespace, key, value: text, sha256 } = fields;
    if (checksum !== undefined) throw new TransferError(`line ${number} follows the end of the export`);
    checksum = sha256;
    if (checksum !== undefined) continue;
    if (typeof namespace !== 'string' || typeof key !== 'string' || typeof text !== 'string')
      throw new TransferError(`line ${number} is not an entry: the export is damaged or cut short`);
    hash.update(entryLineOf({ namespace, key, text }));
    yield { namespace, key, text };
  }
  if (checksum === undefined) throw new TransferError('the export is cut short');
  if (checksum !== hash.digest('hex'))
    throw new TransferError('the export does not match its checksum: it was damaged or edited');
}

interface Line {
  readonly number: number;
  /** None if the line is not a JSON object. */
  readonly fields: Fields;
}

async function* recordsOf(lines: AsyncIterable<string>): AsyncGenerator<Line, undefined> {
  let number = 0;
  for await (const line of lines) {
    number++;
    if (line.trim() !== '') yield { number, fields: fieldsOf(line.trim()) };
  }
}

function fieldsOf(line: string): Fields {
  try {
    return (JSON.parse(line) as Fields | null) ?? {};
  } catch {
    return {};
  }
}
