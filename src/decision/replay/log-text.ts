import { pipeline } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { SNIFFED_BYTES, utf16ByteOrder } from '../../value/text.js';

type Chunks = AsyncIterable<Buffer>;

const ENCODINGS = { little: 'utf-16le', big: 'utf-16be' };

/** The text of a stream in UTF-8 or UTF-16, which may be compressed with gzip, in pieces. */
export async function* readText(source: Chunks): AsyncGenerator<string> {
  let { head, chunks } = await peek(source);
  if (head[0] === 0x1f && head[1] === 0x8b) {
    // A file that is still being written has no end yet, and what it holds so far is good.
    const gunzip = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH });
    // A failure reaches whoever reads from the last stream.
    ({ head, chunks } = await peek(pipeline(chunks, gunzip, () => {})));
  }
  const byteOrder = utf16ByteOrder(head);
  const decoder = new TextDecoder(byteOrder ? ENCODINGS[byteOrder] : 'utf-8');
  for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
}

/** Enough of the start of a stream to tell its form, and the whole stream. */
async function peek(source: Chunks): Promise<{ head: Buffer; chunks: Chunks }> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < SNIFFED_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, chunks: chunks() };
}
