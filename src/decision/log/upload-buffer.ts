import { type Chunk, packChunks } from './chunks.js';
import type { CountLoss } from './sink.js';

/** Events compress at least this well, as a rule. A chunk that comes out too large is split. */
const USUAL_RATIO = 4;
const MAX_GATHERED_CHARACTERS = 4 * 2 ** 20;
const MAX_UNPACKED_CHARACTERS = 64 * 2 ** 20;

export interface BufferLimits {
  readonly maxChunkBytes: number;
  /** After compression. */
  readonly maxBytes: number;
  readonly maxEvents: number;
}

/** Events that wait for an upload, compressed as they gather. Past its limits, the oldest go. */
export class UploadBuffer {
  readonly #limits: BufferLimits;
  readonly #countLoss: CountLoss;
  readonly #onChunk: () => void;
  readonly #chunks: Chunk[] = [];
  #bytes = 0;
  #packedEvents = 0;
  #gathered: string[] = [];
  #gatheredCharacters = 0;
  #packingCharacters = 0;
  #packing: Promise<void> = Promise.resolve();

  constructor(limits: BufferLimits, countLoss: CountLoss, onChunk: () => void) {
    this.#limits = { ...limits, maxChunkBytes: Math.min(limits.maxChunkBytes, limits.maxBytes) };
    this.#countLoss = countLoss;
    this.#onChunk = onChunk;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get packedEvents(): number {
    return this.#packedEvents;
  }

  add(event: string): void {
    if (this.#packingCharacters > MAX_UNPACKED_CHARACTERS) return this.#countLoss('buffer_full', 1);
    const { maxChunkBytes, maxEvents } = this.#limits;
    this.#gatheredCharacters += event.length;
    this.#gathered.push(event);
    if (this.#packedEvents + this.#gathered.length > maxEvents) this.#dropOldest();
    if (this.#gatheredCharacters >= Math.min(maxChunkBytes * USUAL_RATIO, MAX_GATHERED_CHARACTERS))
      void this.pack().then(this.#onChunk);
  }

  /** Resolves when every event so far is in a chunk. */
  pack(): Promise<void> {
    const [events, characters] = [this.#gathered, this.#gatheredCharacters];
    if (events.length === 0) return this.#packing;
    this.#gathered = [];
    this.#gatheredCharacters = 0;
    this.#packingCharacters += characters;
    return (this.#packing = this.#packing.then(async () => {
      const chunks = await packChunks(events, this.#limits.maxChunkBytes).catch(() => []);
      const leftOut = chunks.reduce((rest, chunk) => rest - chunk.events, events.length);
      if (leftOut > 0) this.#countLoss('too_large', leftOut);
      this.#packingCharacters -= characters;
      for (const chunk of chunks) this.#insert(chunk, this.#chunks.length);
    }));
  }

  /** Takes out the oldest chunk. */
  take(): Chunk | undefined {
    const chunk = this.#chunks.shift();
    this.#bytes -= chunk?.body.length ?? 0;
    this.#packedEvents -= chunk?.events ?? 0;
    return chunk;
  }

  putBack(chunk: Chunk): void {
    this.#insert(chunk, 0);
  }

  #insert(chunk: Chunk, at: number): void {
    this.#chunks.splice(at, 0, chunk);
    this.#bytes += chunk.body.length;
    this.#packedEvents += chunk.events;
    const { maxBytes, maxEvents } = this.#limits;
    while (this.#bytes > maxBytes || this.#packedEvents + this.#gathered.length > maxEvents)
      this.#dropOldest();
  }

  #dropOldest(): void {
    const chunk = this.take();
    if (!chunk) this.#gatheredCharacters -= this.#gathered.shift()!.length;
    this.#countLoss('buffer_full', chunk?.events ?? 1);
  }
}
