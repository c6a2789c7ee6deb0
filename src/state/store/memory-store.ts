import { type CatchUp, type Change, canCatchUp, REMEMBERED_REVISIONS, type Store } from './store.js';

interface Row {
  readonly change: Change;
  readonly revision: number;
}

/** Lasts as long as the process. */
export class MemoryStore implements Store {
  #revision = 0;
  readonly #entries = new Map<string, Row>();
  /** Oldest first. */
  readonly #deletions = new Map<string, Row>();
  readonly #listeners: (() => void)[] = [];

  async changesSince(since: number): Promise<CatchUp> {
    const revision = this.#revision;
    if (since === revision && since > 0) return { revision, isComplete: false, changes: [] };
    const isComplete = !canCatchUp(since, revision);
    const rows = isComplete
      ? [...this.#entries.values()]
      : [...this.#entries.values(), ...this.#deletions.values()].filter((row) => row.revision > since);
    return { revision, isComplete, changes: rows.map(({ change }) => change) };
  }

  async commit(base: number, changes: readonly Change[]): Promise<boolean> {
    if (base !== this.#revision) return false;
    const revision = ++this.#revision;
    for (const change of changes) {
      const id = JSON.stringify([change.namespace, change.key]);
      this.#deletions.delete(id);
      if (change.text === undefined) this.#entries.delete(id);
      (change.text === undefined ? this.#deletions : this.#entries).set(id, { change, revision });
    }
    for (const [id, row] of this.#deletions) {
      if (row.revision > revision - REMEMBERED_REVISIONS) break;
      this.#deletions.delete(id);
    }
    for (const listener of this.#listeners) listener();
    return true;
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  async close(): Promise<void> {}
}
