import type { Caller } from '../models/model.js';
import { messageOf, PosternError } from '../value/errors.js';
import { printJson } from '../value/print-json.js';
import { Turns } from '../value/turns.js';
import type { Value } from '../value/value.js';
import { finishInSlices } from '../value/work.js';
import { ownerOf } from './bundle/roots.js';
import { bind, combine, type Edition, type Origins } from './edition.js';
import { Freshness } from './freshness.js';
import type { ServerFiles } from './load/server-files.js';
import type { Log } from './log.js';
import { POLICY_NAMESPACE } from './modules.js';
import { type CompileOptions, compilePolicies, type Policies } from './policies.js';
import type { StateSettings } from './settings.js';
import type { Snapshot } from './snapshot.js';
import { type CatchUp, type Change, type SharedStore, type Store, StoreError } from './store/store.js';
import { StoredState } from './store/stored-state.js';
import { guardPolicyPaths } from './writes/policy-paths.js';
import { DATA_NAMESPACE, placeOf, replay } from './writes/overlay-entry.js';
import { Overlay } from './writes/overlay.js';
import type { Authorize, Plan, Writer } from './writes/writer.js';

export interface StateOptions extends CompileOptions {
  readonly settings: StateSettings;
  readonly store: Store | SharedStore;
  readonly log: Log;
  /** Without it, nobody may write data or policies. */
  readonly authorize?: Authorize;
}

/** A JSON value to store, or `undefined` to delete the key. */
export interface Entry {
  readonly namespace: string;
  readonly key: string;
  readonly value: Value | undefined;
}

const MAX_COMMIT_ATTEMPTS = 100;

const isData = ({ namespace }: Change): boolean => namespace === DATA_NAMESPACE;
const isPolicy = ({ namespace }: Change): boolean => namespace === POLICY_NAMESPACE;

function changeOf({ namespace, key, value }: Entry): Change {
  if (namespace === DATA_NAMESPACE || namespace === POLICY_NAMESPACE)
    throw new PosternError('forbidden', `a write of ${namespace} needs an authorized caller`);
  return { namespace, key, text: value === undefined ? undefined : printJson(value, { escapeHtml: false }) };
}

/** Holds the current snapshot. Changes take turns; each is built on the side, and swapped in only if it is good. */
export class State {
  readonly freshness: Freshness;
  readonly #options: StateOptions;
  /** With `#edition.stored`, always a true copy of the store at one revision. */
  readonly #overlay = new Overlay();
  #edition!: Edition;
  readonly #turns = new Turns();
  #isCatchUpQueued = false;
  #storeFault: string | undefined;
  /** Why the stored policies and data are not in force, after another process wrote what does not fit here. */
  #misfit: string | undefined;

  private constructor(options: StateOptions) {
    this.#options = options;
    this.freshness = new Freshness(options.settings, () => this.#queueCatchUp());
  }

  static async open(files: ServerFiles, options: StateOptions): Promise<State> {
    const state = new State(options);
    const askedAt = performance.now();
    const { revision, changes } = await options.store.changesSince(0);
    const stored = state.#record(new StoredState(), revision, changes);
    // Said first, since these can be why the files do not load, and OPA would have forgotten them.
    if (changes.some((change) => isData(change) || isPolicy(change)))
      options.log.warn(
        'applying earlier writes to policies or data from the store; --store memory starts without them',
      );
    const origins = { files, remoteBundles: [], stored };
    state.#swap(combine(origins, await state.#compile(origins, undefined), state.#overlay));
    state.freshness.confirm(revision, askedAt);
    options.store.onChange(() => state.#queueCatchUp());
    return state;
  }

  get current(): Snapshot {
    return this.#edition.snapshot;
  }

  get edition(): Edition {
    return this.#edition;
  }

  get settings(): StateSettings {
    return this.#options.settings;
  }

  /** Why `current` may be behind the store, if it may. */
  get fault(): string | undefined {
    return this.#storeFault ?? this.#misfit;
  }

  /**
   * Stores entries atomically, and resolves once they are durable and in force. `plan` sees the latest snapshot,
   * and may throw to refuse. It runs again if another process commits first.
   */
  write(plan: (snapshot: Snapshot) => readonly Entry[] | Promise<readonly Entry[]>): Promise<Snapshot> {
    return this.#commit(async ({ snapshot }) => ({ changes: (await plan(snapshot)).map(changeOf) }));
  }

  /** For writes to data and policies. Each is judged on the snapshot that it would change. */
  writerFor(caller: Caller): Writer {
    const { settings, authorize } = this.#options;
    return {
      settings,
      commit: (action, plan) =>
        this.#commit(async (edition, overlay) => {
          if (!authorize || !caller)
            throw new PosternError('forbidden', 'a write needs an authorized caller');
          const { snapshot } = edition;
          authorize(caller, action, snapshot);
          const proposal = await plan(edition, overlay);
          if (proposal.data)
            guardPolicyPaths(snapshot, proposal.data.root, () => authorize(caller, 'admin', snapshot));
          return proposal;
        }),
    };
  }

  #commit(plan: Plan): Promise<Snapshot> {
    const { store } = this.#options;
    // A wait for other workers must not hold up our own turns, for they may be waiting for one of those.
    return 'inConcert' in store ? store.inConcert(() => this.#commitInTurn(plan)) : this.#commitInTurn(plan);
  }

  #commitInTurn(plan: Plan): Promise<Snapshot> {
    return this.#turns.take(async () => {
      // A later attempt keeps what an earlier one has compiled.
      let compiled: Policies | undefined;
      for (let attempt = 0; attempt < MAX_COMMIT_ATTEMPTS; attempt++) {
        // Even a refusal must rest on the latest revision.
        await this.#catchUp();
        const base = this.#edition;
        const { changes, data } = await plan(base, this.#overlay);
        if (changes.length === 0) return base.snapshot;
        if (data && this.#misfit) throw new StoreError('store_unavailable', this.#misfit);
        const stored = base.stored.with(
          base.stored.revision + 1,
          changes.filter((change) => !isData(change)),
        );
        // What was set aside as a misfit must come into force with the policy that mends it.
        const isRefit = this.#misfit !== undefined && changes.some(isPolicy);
        const origins = { ...base, stored };
        const policies = changes.some(isPolicy)
          ? (compiled = await this.#compile(origins, compiled ?? base.policies))
          : base.policies;
        const next = isRefit
          ? combine(origins, policies, this.#overlay, base)
          : bind({ ...origins, policies }, data ?? base.snapshot.data, base);
        const sentAt = performance.now();
        if (!(await this.#store(base.stored.revision, changes))) continue;
        for (const change of changes) if (isData(change)) this.#overlay.record(change);
        if (isRefit) this.#misfit = undefined;
        const snapshot = this.#swap(next);
        this.#noteFreshness(sentAt);
        return snapshot;
      }
      throw new StoreError('store_unavailable', 'the store is too busy with the writes of other processes');
    });
  }

  /** Replaces files or remote bundles, which the store has no part in. Rejects if the result is not valid. */
  replace(change: (origins: Origins) => Partial<Origins> | Promise<Partial<Origins>>): Promise<Snapshot> {
    return this.#turns.take(async () =>
      this.#recombine({ ...this.#edition, ...(await change(this.#edition)) }),
    );
  }

  /** Swaps in an edition that is made from the current one, as for a delta bundle. */
  amend(change: (edition: Edition) => Edition): Promise<Snapshot> {
    return this.#turns.take(async () => this.#swap(change(this.#edition)));
  }

  /** Resolves once all that the store now holds is in force. */
  catchUp(): Promise<void> {
    return this.#turns.take(() => this.#catchUp());
  }

  /** What the store has taken since a revision, for a copy that is kept elsewhere. */
  storedSince(revision: number): Promise<CatchUp> {
    return this.#turns.take(async () => {
      // A store tells of a restore only once, and we must be the one who hears.
      await this.#catchUp();
      return this.#options.store.changesSince(revision);
    });
  }

  /** Waits for the changes that are under way. */
  close(): Promise<void> {
    this.#isCatchUpQueued = true;
    return this.#turns.take(() => this.#options.store.close());
  }

  #store(base: number, changes: readonly Change[]): Promise<boolean> {
    // A full disk fails only commits, so no catch-up would tell the operator.
    return this.#options.store.commit(base, changes).catch((error: unknown) => {
      this.#options.log.error(`a write failed: ${messageOf(error)}`);
      throw error;
    });
  }

  #queueCatchUp(): void {
    if (this.#isCatchUpQueued) return;
    this.#isCatchUpQueued = true;
    void this.#turns.take(async () => {
      this.#isCatchUpQueued = false;
      // It is logged, and `fault` tells of it.
      await this.#catchUp().catch(() => {});
    });
  }

  async #catchUp(): Promise<void> {
    const { store, log } = this.#options;
    const askedAt = performance.now();
    try {
      await this.#apply(await store.changesSince(this.#edition.stored.revision));
      if (this.#storeFault) log.info('the store is available again');
      this.#storeFault = undefined;
    } catch (error) {
      if (this.#storeFault !== messageOf(error)) log.error(messageOf(error));
      this.#storeFault = messageOf(error);
      throw error;
    } finally {
      this.#noteFreshness(askedAt);
    }
  }

  #noteFreshness(at: number): void {
    if (this.fault) this.freshness.cutOff();
    else this.freshness.confirm(this.#edition.stored.revision, at);
  }

  async #apply({ revision, isComplete, changes }: CatchUp): Promise<void> {
    const base = this.#edition;
    if (revision === base.stored.revision && (!isComplete || revision === 0)) return;
    if (revision <= base.stored.revision)
      this.#options.log.warn(
        `the store has gone back from revision ${base.stored.revision} to ${revision}, as after a restore`,
      );
    if (isComplete) this.#overlay.clear();
    const stored = this.#record(isComplete ? base.stored.emptied() : base.stored, revision, changes);
    try {
      const meetsBundle = changes
        .filter(isData)
        .some(({ key }) => ownerOf(placeOf(key).path, base.snapshot.bundles));
      if (isComplete || meetsBundle || this.#misfit) await this.#recombine({ ...base, stored });
      else await this.#follow(stored, changes);
    } catch (error) {
      this.#misfit = `the store's policies and data do not fit this server's, and are not in force: ${messageOf(error)}`;
      this.#options.log.error(this.#misfit);
      // Roles must not lag, whatever else does.
      this.#swap(bind({ ...base, stored }, base.snapshot.data, base));
    }
  }

  #record(earlier: StoredState, revision: number, changes: readonly Change[]): StoredState {
    for (const change of changes) if (isData(change)) this.#overlay.record(change);
    return earlier.with(
      revision,
      changes.filter((change) => !isData(change)),
    );
  }

  /** Puts some stored changes in force, at a cost in proportion to them. */
  async #follow(stored: StoredState, changes: readonly Change[]): Promise<void> {
    const base = this.#edition;
    const origins = { ...base, stored };
    const policies = changes.some(isPolicy) ? await this.#compile(origins, base.policies) : base.policies;
    const data = base.snapshot.data.edited((editor) => replay(editor, changes.filter(isData)));
    this.#swap(bind({ ...origins, policies }, data, base));
  }

  /** Requests are served meanwhile, from the current edition. */
  #compile(origins: Origins, previous: Policies | undefined): Promise<Policies> {
    return finishInSlices(compilePolicies(origins, this.#options, previous));
  }

  async #recombine(origins: Origins): Promise<Snapshot> {
    const policies = await this.#compile(origins, this.#edition.policies);
    const next = combine(origins, policies, this.#overlay, this.#edition);
    this.#misfit = undefined;
    return this.#swap(next);
  }

  #swap(next: Edition): Snapshot {
    const previous: Edition | undefined = this.#edition;
    this.#edition = next;
    if (previous?.warnings !== next.warnings || previous.policies !== next.policies) {
      const known = new Set(previous && [...previous.warnings, ...previous.policies.warnings]);
      for (const warning of [...next.warnings, ...next.policies.warnings])
        if (!known.has(warning)) this.#options.log.warn(warning);
    }
    return next.snapshot;
  }
}
