import { createReadStream, statSync } from 'node:fs';
import type { Decider } from '../../decision/decider.js';
import { readText } from '../../decision/replay/log-text.js';
import { replayLog } from '../../decision/replay/replay.js';
import type { Tally } from '../../decision/replay/tally.js';
import { messageOf, PosternError } from '../../value/errors.js';
import { Progress } from './progress.js';

const STANDARD_INPUT = '-';

export async function replayFiles(files: readonly string[], decider: Decider, tally: Tally): Promise<void> {
  const sizes = files.map(sizeOf);
  const total = sizes.includes(0) ? undefined : sizes.reduce((sum, size) => sum + size);
  const progress = new Progress(tally, total);
  try {
    for (const file of files)
      await replayLog(file === STANDARD_INPUT ? 'stdin' : file, textOf(file, progress), decider, tally);
  } finally {
    progress.clear();
  }
}

/** It is 0 for a pipe. A file that is missing is reported here, before time goes into the others. */
function sizeOf(file: string): number {
  try {
    return file === STANDARD_INPUT ? 0 : statSync(file).size;
  } catch (error) {
    throw unreadable(file, error);
  }
}

async function* textOf(file: string, progress: Progress): AsyncGenerator<string> {
  try {
    yield* readText(progress.follow(file === STANDARD_INPUT ? process.stdin : createReadStream(file)));
  } catch (error) {
    throw unreadable(file, error);
  }
}

function unreadable(file: string, error: unknown): PosternError {
  const isGzip = (error as NodeJS.ErrnoException).code?.startsWith('Z_');
  const cause = `${isGzip ? 'its gzip data is damaged: ' : ''}${messageOf(error)}`;
  return new PosternError('unreadable_log', `cannot read the log ${file}: ${cause}`);
}
