import { charge } from '../../value/meter.js';
import type { Value } from '../../value/value.js';
import { keysOf, weigh } from './collections.js';
import type { Frame } from './frame.js';

const FEWEST_KEYS = 8;
const MOST_TABLES = 64;

/** Finds the entries whose keys a text starts with, in one look-up for each length of key. Keys are well formed. */
export class PrefixTable<Entry> {
  readonly #entries = new Map<string, Entry>();
  readonly #lengths = new Set<number>();
  #sortedLengths: number[] | undefined;

  get(prefix: string): Entry | undefined {
    return this.#entries.get(prefix);
  }

  set(prefix: string, entry: Entry): void {
    this.#entries.set(prefix, entry);
    this.#lengths.add(prefix.length);
    this.#sortedLengths = undefined;
  }

  /** Shortest key first, which is also their sorted order. */
  matching(text: Value | undefined): Entry[] {
    const found: Entry[] = [];
    if (typeof text !== 'string') return found;
    this.#sortedLengths ??= [...this.#lengths].toSorted((a, b) => a - b);
    for (const length of this.#sortedLengths) {
      if (length > text.length) break;
      const prefix = text.slice(0, length);
      charge(1 + weigh(prefix));
      const entry = this.#entries.get(prefix);
      if (entry !== undefined) found.push(entry);
    }
    return found;
  }
}

/** As `keysOf`, but it may leave out keys that `text` does not start with. A second visit builds a table. */
export function keysThatMayStart(
  collection: Value,
  sorted: boolean,
  text: Value | undefined,
  frame: Frame,
): readonly Value[] | undefined {
  const known = frame.prefixTables?.get(collection);
  if (known) return known.matching(text);
  const keys = keysOf(collection, sorted);
  if (!keys || keys.length < FEWEST_KEYS) return keys;
  if (!frame.prefixTables || frame.prefixTables.size > MOST_TABLES) frame.prefixTables = new Map();
  frame.prefixTables.set(collection, frame.prefixTables.has(collection) ? tableOf(keys) : undefined);
  return keys;
}

function tableOf(keys: readonly Value[]): PrefixTable<string> | undefined {
  const table = new PrefixTable<string>();
  for (const key of keys) {
    charge(1 + weigh(key));
    if (typeof key !== 'string' || !key.isWellFormed()) return undefined;
    table.set(key, key);
  }
  return table;
}
