import { Turns } from '../../value/turns.js';
import type { LineFile } from './line-file.js';
import type { CountLoss, Sink } from './sink.js';

/** Events wait this long for others, since a write costs more than many decisions. */
const GATHER_MS = 10;
const MAX_WAITING_CHARACTERS = 64 * 2 ** 20;

/** Appends events to a file, one on each line. */
export class FileSink implements Sink {
  readonly #file: LineFile;
  readonly #countLoss: CountLoss;
  readonly #turns = new Turns();
  #waiting: string[] = [];
  #waitingCharacters = 0;

  constructor(file: LineFile, countLoss: CountLoss) {
    this.#file = file;
    this.#countLoss = countLoss;
  }

  open(): Promise<void> {
    return this.#turns.take(() => this.#file.open());
  }

  write(event: string): void {
    if (this.#waitingCharacters > MAX_WAITING_CHARACTERS) return this.#countLoss('buffer_full', 1);
    this.#waitingCharacters += event.length;
    if (this.#waiting.push(event) === 1) setTimeout(() => this.#turns.take(() => this.#flush()), GATHER_MS);
  }

  close(): Promise<void> {
    return this.#turns.take(async () => {
      await this.#flush();
      await this.#file.close();
    });
  }

  async #flush(): Promise<void> {
    const events = this.#waiting;
    if (events.length === 0) return;
    this.#waiting = [];
    this.#waitingCharacters = 0;
    const shortfall = await this.#file.append(`${events.join('\n')}\n`);
    if (shortfall) this.#countLoss('write_failed', shortfall.lines, shortfall.cause);
  }
}
