const MAX_ENTRIES = 1000;
const MAX_KEY_LENGTH = 1000;

/**
 * Keeps compiled patterns by their text, which may come from the input. The oldest goes first: unlike an
 * LRU's, a hit is then a single lookup.
 */
export class CompileCache<Compiled> {
  readonly #entries = new Map<string, Compiled>();
  readonly #capacity: number;

  constructor(capacity: number = MAX_ENTRIES) {
    this.#capacity = capacity;
  }

  get(source: string): Compiled | undefined {
    return this.#entries.get(source);
  }

  add(source: string, compiled: Compiled): Compiled {
    if (source.length > MAX_KEY_LENGTH) return compiled;
    if (this.#entries.size >= this.#capacity) this.#entries.delete(this.#entries.keys().next().value!);
    this.#entries.set(source, compiled);
    return compiled;
  }
}
