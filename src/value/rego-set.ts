import { equal, sortValues } from './compare.js';
import { ValueTable } from './value-table.js';
import type { Value } from './value.js';

/** Up to this size, a scan is cheaper than building a hash table. */
const SCAN_LIMIT = 8;

/** A set under Rego equality. Only the code that is building a set may `add` to it. */
export class RegoSet {
  readonly #items: Value[] = [];
  #table: ValueTable<Value> | undefined;
  #sorted: Value[] | undefined;

  static from(items: Iterable<Value>): RegoSet {
    const set = new RegoSet();
    for (const item of items) set.add(item);
    return set;
  }

  get size(): number {
    return this.#items.length;
  }

  has(value: Value): boolean {
    if (this.#table !== undefined) return this.#table.get(value) !== undefined;
    const items = this.#items;
    if (typeof value === 'string') {
      for (let at = 0; at < items.length; at++) if (items[at] === value) return true;
    } else {
      for (let at = 0; at < items.length; at++) if (equal(items[at]!, value)) return true;
    }
    return false;
  }

  add(value: Value): void {
    if (this.has(value)) return;
    this.#sorted = undefined;
    this.#items.push(value);
    if (this.#table !== undefined) this.#table.set(value, value);
    else if (this.#items.length > SCAN_LIMIT) {
      this.#table = new ValueTable();
      for (const item of this.#items) this.#table.set(item, item);
    }
  }

  /** In no particular order: cheaper, where the order cannot show. */
  unorderedItems(): readonly Value[] {
    return this.#items;
  }

  sortedItems(): readonly Value[] {
    return (this.#sorted ??= this.#items.length < 2 ? this.#items : sortValues(this.#items));
  }
}
