import type { Tally } from '../../decision/replay/tally.js';
import { printCount } from './report.js';

const REDRAW_MS = 200;
const CLEAR_LINE = '\r\u001b[K';

/** A line on standard error that is written over as a replay goes on. It shows only on a terminal. */
export class Progress {
  readonly #tally: Tally;
  readonly #totalBytes: number | undefined;
  #bytes = 0;
  #drawnAt = -Infinity;

  /** The size of a pipe is not known. */
  constructor(tally: Tally, totalBytes: number | undefined) {
    this.#tally = tally;
    this.#totalBytes = totalBytes;
  }

  async *follow(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      yield chunk;
      this.#bytes += chunk.length;
      if (performance.now() - this.#drawnAt >= REDRAW_MS) this.#draw();
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }

  #draw(): void {
    if (!process.stderr.isTTY) return;
    const { events, flipped } = this.#tally;
    const share = this.#totalBytes
      ? `${Math.floor(Math.min(this.#bytes / this.#totalBytes, 1) * 100)}%: `
      : '';
    process.stderr.write(`${CLEAR_LINE}${share}${printCount(events)} events, ${printCount(flipped)} flipped`);
    this.#drawnAt = performance.now();
  }
}
