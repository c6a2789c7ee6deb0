import type { BuiltinContext } from '../../runtime/context.js';

const FIRST_RESERVATION = 1024;
const PIECES_PER_CHUNK = 1024;

/** Builds text of unknown length within the evaluation's memory limit. */
export class TextBuilder {
  readonly #context: BuiltinContext;
  #chunks = '';
  #pieces: string[] = [];
  #length = 0;
  #reserved = FIRST_RESERVATION;

  constructor(context: BuiltinContext) {
    this.#context = context;
  }

  add(piece: string): void {
    this.#length += piece.length;
    if (this.#length > this.#reserved) {
      this.#context.reserve(this.#length);
      // Asking again only after some growth keeps the work that is counted linear.
      this.#reserved = this.#length * 1.125;
    }
    if (this.#pieces.push(piece) < PIECES_PER_CHUNK) return;
    this.#chunks = this.text();
    this.#pieces = [];
  }

  text(): string {
    return this.#chunks + this.#pieces.join('');
  }
}
