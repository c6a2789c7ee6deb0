import { type FileHandle, open } from 'node:fs/promises';
import { messageOf, PosternError } from '../../value/errors.js';
import type { CountLoss, Sink } from './sink.js';

/** Events wait this long for others, since a write costs more than many decisions. */
const GATHER_MS = 10;
const MAX_WAITING_CHARACTERS = 64 * 2 ** 20;
const NEWLINE = 0x0a;

/** Appends events to a file, one on each line. */
export class FileSink implements Sink {
  readonly #path: string;
  readonly #countLoss: CountLoss;
  #file: FileHandle | undefined;
  #endsMidLine = false;
  #waiting: string[] = [];
  #waitingCharacters = 0;
  #work: Promise<unknown> = Promise.resolve();

  constructor(path: string, countLoss: CountLoss) {
    this.#path = path;
    this.#countLoss = countLoss;
  }

  /** Opens the file, or the new one that a rotation left at its path. If it cannot, the old one stays in use. */
  open(): Promise<void> {
    return this.#inTurn(async () => {
      const previous = this.#file;
      try {
        this.#file = await open(this.#path, 'a', 0o600);
      } catch (error) {
        throw new PosternError('log_failed', `cannot open --decision-log-file: ${messageOf(error)}`);
      }
      this.#endsMidLine = await endsMidLine(this.#file, this.#path).catch(() => false);
      await previous?.close();
    });
  }

  write(event: string): void {
    if (this.#waitingCharacters > MAX_WAITING_CHARACTERS) return this.#countLoss('buffer_full', 1);
    this.#waitingCharacters += event.length;
    if (this.#waiting.push(event) === 1) setTimeout(() => this.#inTurn(() => this.#flush()), GATHER_MS);
  }

  close(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#flush();
      await this.#file?.close();
    });
  }

  #inTurn(task: () => Promise<void>): Promise<void> {
    const done = this.#work.then(task);
    this.#work = done.catch(() => {});
    return done;
  }

  async #flush(): Promise<void> {
    const events = this.#waiting;
    if (events.length === 0) return;
    this.#waiting = [];
    this.#waitingCharacters = 0;
    const start = this.#endsMidLine ? '\n' : '';
    const bytes = Buffer.from(`${start}${events.join('\n')}\n`);
    let written = 0;
    try {
      while (written < bytes.length) written += (await this.#file!.write(bytes, written)).bytesWritten;
    } catch (error) {
      const unwritten = bytes.subarray(Math.max(written, start.length));
      this.#countLoss('write_failed', unwritten.filter((byte) => byte === NEWLINE).length, messageOf(error));
    }
    if (written > 0) this.#endsMidLine = bytes[written - 1] !== NEWLINE;
  }
}

/** A crash or a full disk can leave half a line, which must not spoil the next event too. */
async function endsMidLine(appending: FileHandle, path: string): Promise<boolean> {
  const status = await appending.stat();
  if (!status.isFile() || status.size === 0) return false;
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(1), 0, 1, status.size - 1).finally(() => file.close());
  return buffer[0] !== NEWLINE;
}
