import { type CatchUp, type Change, type Store, StoreError } from '../../state/store/store.js';
import { messageOf } from '../../value/errors.js';
import { Turns } from '../../value/turns.js';
import type { StoreMethods } from './protocol.js';
import type { Worker } from './worker.js';

/** The one store of all the workers. It outlives each of them, and acknowledges a write only when all have it. */
export class StoreHost {
  readonly #store: Store;
  readonly #following: () => readonly Worker[];
  /** A store expects one reader, who waits for each answer. */
  readonly #calls = new Turns();
  readonly #writes = new Turns();
  /** The latest revision that was read or made. */
  #revision = 0;
  /** Those who have read the store since it was last replaced, as by a restore. */
  #informed = new WeakSet<Worker>();

  constructor(store: Store, following: () => readonly Worker[]) {
    this.#store = store;
    this.#following = following;
  }

  /** Passes on word of the writes of other servers. */
  relayChanges(): void {
    this.#store.onChange(() => this.#announceChange());
  }

  methodsFor(worker: Worker): StoreMethods {
    let endTurn: (() => void) | undefined;
    void worker.ended.then(() => {
      endTurn?.();
      // It may have died between a commit and the end of that write.
      this.#announceChange();
    });
    return {
      changesSince: (revision) => this.#calls.take(() => this.#changesFor(worker, revision)),
      commit: ({ base, changes }) => this.#calls.take(() => this.#commit(worker, base, changes)),
      beginWrite: () =>
        new Promise((begin) => {
          void this.#writes.take(async () => {
            if (worker.stage === 'ended') return;
            begin();
            await new Promise<void>((end) => (endTurn = end));
          });
        }),
      endWrite: async (hasSucceeded) => {
        endTurn?.();
        if (hasSucceeded) await this.#spreadFrom(worker);
      },
    };
  }

  close(): Promise<void> {
    return this.#calls.take(() => this.#store.close());
  }

  #announceChange(): void {
    for (const worker of this.#following()) void worker.ask('noteChange');
  }

  async #spreadFrom(writer: Worker): Promise<void> {
    const others = this.#following().filter((worker) => worker !== writer);
    try {
      await Promise.all(others.map((worker) => worker.ask('catchUp')));
    } catch (error) {
      throw new StoreError(
        'store_unavailable',
        `the write is stored, but not yet in force in every worker: ${messageOf(error)}`,
      );
    }
  }

  async #changesFor(worker: Worker, since: number): Promise<CatchUp> {
    // Only from the revision that it gave last can a store tell that its history has been replaced.
    const known = this.#revision;
    const news = await this.#read(known);
    if (news.isComplete && known > 0) this.#informed = new WeakSet();
    const from = this.#informed.has(worker) ? since : 0;
    const catchUp = from === known || news.isComplete ? news : await this.#read(from);
    this.#informed.add(worker);
    return catchUp;
  }

  async #read(since: number): Promise<CatchUp> {
    const catchUp = await this.#store.changesSince(since);
    this.#revision = catchUp.revision;
    return catchUp;
  }

  async #commit(worker: Worker, base: number, changes: readonly Change[]): Promise<boolean> {
    const hasWon = this.#informed.has(worker) && (await this.#store.commit(base, changes));
    if (hasWon) this.#revision = base + 1;
    return hasWon;
  }
}
