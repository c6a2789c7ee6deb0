import type { Writable } from 'node:stream';

const MAX_UNREAD_BYTES = 16 * 2 ** 20;
const FLUSH_PATIENCE_MS = 5000;

/** Writes lines once per turn of the event loop. Decisions go on when their reader is slow or gone. */
export class LogOutput {
  /** Told how many lines were lost, once the reader has caught up. */
  onDropped: ((lines: number) => void) | undefined;
  readonly #stream: Writable;
  #pending = '';
  #dropped = 0;

  constructor(stream: Writable) {
    this.#stream = stream.on('error', () => {}).on('drain', () => this.#reportDropped());
  }

  /** Gives `false` if the line is dropped. */
  write(line: string): boolean {
    if (this.#stream.writableLength > MAX_UNREAD_BYTES) {
      this.#dropped++;
      return false;
    }
    if (this.#pending === '') setImmediate(() => this.#send());
    this.#pending += line;
    return true;
  }

  /** Resolves when the reader has everything, or has had long enough. */
  flush(): Promise<void> {
    return new Promise((resolve) => {
      setTimeout(resolve, FLUSH_PATIENCE_MS).unref();
      this.#send(() => resolve());
    });
  }

  #send(onWritten?: () => void): void {
    this.#stream.write(this.#pending, onWritten);
    this.#pending = '';
  }

  #reportDropped(): void {
    if (this.#dropped > 0) this.onDropped?.(this.#dropped);
    this.#dropped = 0;
  }
}
