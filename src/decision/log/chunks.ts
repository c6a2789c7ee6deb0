import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { parseJson } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import type { PlainObject } from '../../value/value.js';

const compress = promisify(gzip);

/** The body of one upload: a JSON array of events, compressed. */
export interface Chunk {
  readonly body: Buffer;
  readonly events: number;
}

/** Packs events in their order into chunks of at most `maxBytes`. Leaves out those that cannot be made to fit. */
export async function packChunks(events: readonly string[], maxBytes: number): Promise<Chunk[]> {
  const body = await compress(`[${events.join()}]`);
  // A copy, because zlib's buffer may be a small part of a large one, which it would keep alive.
  if (body.length <= maxBytes) return [{ body: Buffer.from(body), events: events.length }];
  if (events.length === 1) {
    const smaller = withoutLargestPart(events[0]!);
    return smaller === undefined ? [] : packChunks([smaller], maxBytes);
  }
  const middle = events.length >> 1;
  return [
    ...(await packChunks(events.slice(0, middle), maxBytes)),
    ...(await packChunks(events.slice(middle), maxBytes)),
  ];
}

/** If long events were dropped whole, padding a request would be a way to stay out of the log. */
function withoutLargestPart(text: string): string | undefined {
  const event = parseJson(text, Infinity) as PlainObject & { erased?: string[] };
  const sizeOf = (field: string): number => printJson(event[field]!).length;
  const [largest] = ['input', 'result', 'query', 'error', 'warning', 'request_context']
    .filter((field) => field in event)
    .toSorted((a, b) => sizeOf(b) - sizeOf(a));
  if (largest === undefined) return undefined;
  delete event[largest];
  return printJson({ ...event, erased: [...(event.erased ?? []), `/${largest}`] });
}
