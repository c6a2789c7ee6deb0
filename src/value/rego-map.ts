import { compare } from './compare.js';
import { ValueTable } from './value-table.js';
import type { Value } from './value.js';

export type Entry = readonly [key: Value, value: Value];

/** An object with at least one key that is not a string. Build one with `ObjectBuilder`. */
export class RegoMap {
  readonly #table = new ValueTable<Entry>();
  #sorted: Entry[] | undefined;

  get(key: Value): Value | undefined {
    return this.#table.get(key)?.[1];
  }

  set(key: Value, value: Value): void {
    this.#sorted = undefined;
    this.#table.set(key, [key, value]);
  }

  sortedEntries(): readonly Entry[] {
    return (this.#sorted ??= this.#table.values().toSorted((a, b) => compare(a[0], b[0])));
  }
}
