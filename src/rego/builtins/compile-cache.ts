const MAX_TOTAL_LENGTH = 250_000;

/**
 * Keeps compiled patterns by their text, which may come from the input. The oldest goes first: unlike an
 * LRU's, a hit is then a single lookup.
 */
export class CompileCache<Compiled> {
  readonly #entries = new Map<string, Compiled>();
  readonly #capacity: number;
  #totalLength = 0;

  constructor(capacity: number = 1000) {
    this.#capacity = capacity;
  }

  get(source: string): Compiled | undefined {
    return this.#entries.get(source);
  }

  /** Call only for a text that `get` did not find. */
  add(source: string, compiled: Compiled): Compiled {
    if (source.length > MAX_TOTAL_LENGTH) return compiled;
    this.#totalLength += source.length;
    for (const oldest of this.#entries.keys()) {
      if (this.#entries.size < this.#capacity && this.#totalLength <= MAX_TOTAL_LENGTH) break;
      this.#entries.delete(oldest);
      this.#totalLength -= oldest.length;
    }
    this.#entries.set(source, compiled);
    return compiled;
  }
}
