import { LRUCache } from 'lru-cache';
import type { Answer } from '../engines/engine.js';
import { ExactNumber } from '../value/number.js';
import { RegoMap } from '../value/rego-map.js';
import { RegoSet } from '../value/rego-set.js';
import type { Value } from '../value/value.js';
import type { DecisionSettings } from './settings.js';

interface Entry {
  readonly answer: Answer;
  readonly expiresAt: number;
}

export interface CacheUse {
  readonly entries: number;
  readonly bytes: number;
}

const BYTES_PER_ENTRY = 200;
const BYTES_PER_VALUE = 32;
/** No one answer may push out more than this share of the others. */
const LARGEST_SHARE = 1 / 16;
const MISSES_BEFORE_SAMPLING = 4096;
const SAMPLE_EVERY = 17;

/** Answers that may be given again for a while, bounded in number and in bytes. */
export class DecisionCache {
  readonly #entries: LRUCache<string, Entry>;
  readonly #ttlMs: number;
  readonly #maxEntryBytes: number;
  readonly #now: () => number;
  #missesInARow = 0;
  #requestsWhileSampling = 0;

  constructor(settings: DecisionSettings, now: () => number = () => performance.now()) {
    // The library's own expiry sets a timer to spare reads of the clock, which costs more than they do.
    this.#entries = new LRUCache({ max: settings.cacheMaxEntries, maxSize: settings.cacheMaxBytes });
    this.#ttlMs = settings.cacheTtlMs;
    this.#maxEntryBytes = settings.cacheMaxBytes * LARGEST_SHARE;
    this.#now = now;
  }

  get use(): CacheUse {
    return { entries: this.#entries.size, bytes: this.#entries.calculatedSize };
  }

  /** While inputs never repeat, the cache only costs. It then takes a sample of the requests, until one hits. */
  isWorthTrying(): boolean {
    return this.#missesInARow < MISSES_BEFORE_SAMPLING || ++this.#requestsWhileSampling % SAMPLE_EVERY === 0;
  }

  get(key: string): Answer | undefined {
    const entry = this.#entries.get(key);
    const isFresh = entry !== undefined && this.#now() < entry.expiresAt;
    this.#missesInARow = isFresh ? 0 : this.#missesInARow + 1;
    return isFresh ? entry.answer : undefined;
  }

  /** `inputLength` counts too where the result can hold part of the input, since a part keeps the whole alive. */
  set(key: string, answer: Answer, inputLength: number): void {
    const { result = null } = answer;
    const held = typeof result === 'boolean' || result === null ? 0 : inputLength;
    const size = BYTES_PER_ENTRY + 2 * (key.length + held) + weigh(result, this.#maxEntryBytes);
    if (size > this.#maxEntryBytes) return;
    this.#entries.set(key, { answer, expiresAt: this.#now() + this.#ttlMs }, { size });
  }
}

/** Roughly the bytes that a value holds. Stops counting past `limit`. */
function weigh(value: Value, limit: number): number {
  let bytes = 0;
  const pending: Value[] = [value];
  for (let next; bytes <= limit && (next = pending.pop()) !== undefined;) {
    bytes += BYTES_PER_VALUE;
    if (typeof next === 'string' || next instanceof ExactNumber) bytes += 2 * next.toString().length;
    else if (typeof next === 'object' && next !== null) {
      const parts = partsOf(next);
      if (bytes + parts.length * BYTES_PER_VALUE > limit) return Infinity;
      for (const part of parts) pending.push(part);
    }
  }
  return bytes;
}

function partsOf(container: Exclude<Value & object, ExactNumber>): readonly Value[] {
  if (Array.isArray(container)) return container;
  if (container instanceof RegoSet) return container.unorderedItems();
  if (container instanceof RegoMap) return container.sortedEntries().flat();
  return [...Object.keys(container), ...Object.values(container)];
}
