import { type CatchUp, type Store, StoreError } from '../../state/store/store.js';

/** The live server's store, as far as it has been passed on. Nothing can be written to it. */
export class MirrorStore implements Store {
  #latest: CatchUp = { revision: 0, isComplete: true, changes: [] };

  /** Its reader must have taken the one before. */
  receive(catchUp: CatchUp): void {
    this.#latest = catchUp;
  }

  async changesSince(): Promise<CatchUp> {
    const latest = this.#latest;
    this.#latest = { revision: latest.revision, isComplete: false, changes: [] };
    return latest;
  }

  async commit(): Promise<boolean> {
    throw new StoreError('store_unavailable', 'a candidate cannot write to the store');
  }

  onChange(): void {}

  async close(): Promise<void> {}
}
