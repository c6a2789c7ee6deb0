import { charge } from './meter.js';
import { ExactNumber, toEqualDouble } from './number.js';
import { objectEntries } from './object.js';
import { RegoSet } from './rego-set.js';
import type { Value } from './value.js';

type Primitive = null | boolean | number | string;

/** Text that two values share exactly when they are equal. */
export function fingerprint(value: Value): string {
  if (typeof value === 'string') return `"${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return `${value};`;
  if (value instanceof ExactNumber) {
    const { sign, digits, point } = value.decimalParts();
    return `${toEqualDouble(value) ?? `#${sign}.${digits}e${point}`};`;
  }
  if (Array.isArray(value)) return `[${fingerprintAll(value)}]`;
  if (value instanceof RegoSet) return `<${fingerprintAll(value.sortedItems())}>`;
  let text = '{';
  for (const [key, item] of objectEntries(value)) text += fingerprint(key) + fingerprint(item);
  return `${paidFor(text)}}`;
}

function fingerprintAll(items: readonly Value[]): string {
  charge(1 + items.length);
  let text = '';
  for (const item of items) text += fingerprint(item);
  return paidFor(text);
}

/** Joining long strings costs nothing until the result is used as a key, which copies it in one piece. */
function paidFor(text: string): string {
  charge(text.length >> 5);
  return text;
}

function primitiveKey(key: Value): Primitive | undefined {
  if (typeof key !== 'object' || key === null) return key;
  return key instanceof ExactNumber ? toEqualDouble(key) : undefined;
}

/** A hash table keyed by Rego equality. */
export class ValueTable<Entry> {
  readonly #primitives = new Map<Primitive, Entry>();
  #composites: Map<string, Entry> | undefined;
  /** A bit for the length of each text among the keys, modulo 32. It spares most misses the hashing of a new string. */
  #lengths = 0;

  get(key: Value): Entry | undefined {
    if (typeof key === 'string')
      return this.#lengths & (1 << key.length) ? this.#primitives.get(key) : undefined;
    const primitive = primitiveKey(key);
    return primitive === undefined
      ? this.#composites?.get(fingerprint(key))
      : this.#primitives.get(primitive);
  }

  set(key: Value, entry: Entry): void {
    if (typeof key === 'string') this.#lengths |= 1 << key.length;
    const primitive = primitiveKey(key);
    if (primitive === undefined) (this.#composites ??= new Map()).set(fingerprint(key), entry);
    else this.#primitives.set(primitive, entry);
  }

  values(): Entry[] {
    return [...this.#primitives.values(), ...(this.#composites?.values() ?? [])];
  }
}
