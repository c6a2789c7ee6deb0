import { setImmediate } from 'node:timers/promises';
import type { DataVersion } from '../../value/data-version.js';
import { cutIntoPieces } from './data-pieces.js';
import type { DataPiece, RunRequest } from './messages.js';
import type { Policy } from './policy.js';

const MAX_POLICIES = 64;

/** What one worker holds, as the main thread knows it, so that nothing is sent twice. */
export class WorkerContents {
  /** By id, the most recently used last. */
  readonly #policies = new Map<number, WeakRef<Policy>>();
  #lastPolicyId = 0;
  #dataId = 0;

  holds(policy: Policy): boolean {
    return this.#idOf(policy) !== undefined;
  }

  policyUpdate(policy: Policy): Pick<RunRequest, 'policyId' | 'recipe' | 'forgottenPolicyIds'> {
    const knownId = this.#idOf(policy);
    const policyId = knownId ?? ++this.#lastPolicyId;
    this.#policies.delete(policyId);
    this.#policies.set(policyId, new WeakRef(policy));
    const forgottenPolicyIds: number[] = [];
    for (const [id, held] of this.#policies) {
      if (held.deref() && this.#policies.size <= MAX_POLICIES) continue;
      this.#policies.delete(id);
      forgottenPolicyIds.push(id);
    }
    return { policyId, recipe: knownId === undefined ? policy.recipe : undefined, forgottenPolicyIds };
  }

  async dataUpdate(data: DataVersion, send: (piece: DataPiece) => void): Promise<RunRequest['data']> {
    const edits = data.editsSince(this.#dataId);
    // Programs with no data take turns with those that have much, and must not displace it.
    if (!edits && Object.keys(data.root).length === 0) return 'none';
    this.#dataId = data.id;
    if (edits) return edits;
    for (const piece of cutIntoPieces(data.root)) {
      send(piece);
      await setImmediate();
      // Reading the root takes the containers back to this revision, whatever was written meanwhile.
      void data.root;
    }
    return 'pieces';
  }

  #idOf(policy: Policy): number | undefined {
    for (const [id, held] of this.#policies) if (held.deref() === policy) return id;
    return undefined;
  }
}
