import { createReadStream, createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { TextDecoder } from 'node:util';
import { messageOf } from '../../../value/errors.js';
import { utf16ByteOrder } from '../../../value/text.js';
import { TransferError } from './transfer.js';

const STANDARD_STREAM = '-';
const ENCODINGS = { little: 'utf-16le', big: 'utf-16be', none: 'utf-8' };

/** The file appears whole or not at all, and only its owner can read it. */
export async function writeLines(
  path: string,
  lines: AsyncIterable<string>,
  mayOverwrite: boolean,
): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    if (path === STANDARD_STREAM) return await pipeline(lines, process.stdout);
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) throw new TransferError(`${path} is not a plain file`);
    if (existing && !mayOverwrite) throw new TransferError(`${path} exists: give --force to replace it`);
    await pipeline(lines, createWriteStream(partial, { flags: 'wx', mode: 0o600, flush: true }));
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    const { syscall } = error as NodeJS.ErrnoException;
    throw syscall ? new TransferError(`cannot write ${path}: ${messageOf(error)}`) : error;
  }
}

/** In UTF-8, or in the UTF-16 that PowerShell makes of redirected output. */
export async function* readLines(path: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let line = '';
  try {
    const chunks: AsyncIterable<Buffer> = path === STANDARD_STREAM ? process.stdin : createReadStream(path);
    for await (const chunk of chunks) {
      decoder ??= new TextDecoder(ENCODINGS[utf16ByteOrder(chunk) ?? 'none'], { fatal: true });
      const pieces = decoder.decode(chunk, { stream: true }).split(/\r\n?|\n/);
      pieces[0] = line + pieces[0]!;
      line = pieces.pop()!;
      yield* pieces;
    }
  } catch (error) {
    throw new TransferError(`cannot read ${path}: ${messageOf(error)}`);
  }
  yield line;
}
