import { type FileHandle, open } from 'node:fs/promises';
import { messageOf, PosternError } from '../../value/errors.js';

const NEWLINE = 0x0a;

export interface Shortfall {
  readonly lines: number;
  readonly cause: string;
}

/** A file that grows by whole lines. Each call must wait for the end of the one before. */
export interface LineFile {
  /** Opens the file, or the new one that a rotation left at its path. If it cannot, the old one stays in use. */
  open(): Promise<void>;
  /** `lines` ends with a line break. Tells of those that were not written. */
  append(lines: string): Promise<Shortfall | undefined>;
  close(): Promise<void>;
}

export class LocalLineFile implements LineFile {
  readonly #path: string;
  #file: FileHandle | undefined;
  #endsMidLine = false;

  constructor(path: string) {
    this.#path = path;
  }

  async open(): Promise<void> {
    const previous = this.#file;
    try {
      this.#file = await open(this.#path, 'a', 0o600);
    } catch (error) {
      throw new PosternError('log_failed', `cannot open --decision-log-file: ${messageOf(error)}`);
    }
    this.#endsMidLine = await endsMidLine(this.#file, this.#path).catch(() => false);
    await previous?.close();
  }

  async append(lines: string): Promise<Shortfall | undefined> {
    const start = this.#endsMidLine ? '\n' : '';
    const bytes = Buffer.from(start + lines);
    let written = 0;
    try {
      while (written < bytes.length) written += (await this.#file!.write(bytes, written)).bytesWritten;
      return undefined;
    } catch (error) {
      const unwritten = bytes.subarray(Math.max(written, start.length));
      return { lines: unwritten.filter((byte) => byte === NEWLINE).length, cause: messageOf(error) };
    } finally {
      if (written > 0) this.#endsMidLine = bytes[written - 1] !== NEWLINE;
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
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
