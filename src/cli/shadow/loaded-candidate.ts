import { askCandidate } from '../../decision/compare/ask-candidate.js';
import { isSameOutcome } from '../../decision/compare/outcome.js';
import { Decider } from '../../decision/decider.js';
import { decisionSettings } from '../../decision/settings.js';
import type { Probe, Verdict } from '../../decision/shadow/candidate.js';
import { parseJsonIfAny, printJsonIfAny } from '../../decision/shadow/json-text.js';
import { addPiece } from '../../engines/isolation/data-pieces.js';
import type { DataPiece } from '../../engines/isolation/messages.js';
import { Sandbox } from '../../engines/isolation/sandbox.js';
import { networkSettings } from '../../engines/network/settings.js';
import { mergeSettings } from '../../settings/merge.js';
import type { Log } from '../../state/log.js';
import { type Models, openModels } from '../../state/models.js';
import { openState } from '../../state/open.js';
import { bindPolicies } from '../../state/policies.js';
import { stateSettings } from '../../state/settings.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { State } from '../../state/state.js';
import { DataVersion } from '../../value/data-version.js';
import type { PlainObject } from '../../value/value.js';
import type { Round, Setup } from './messages.js';
import { MirrorStore } from './mirror-store.js';

/** A slow candidate gives up the rest of a round after this long, and goes on with newer decisions. */
const ROUND_MS = 5000;
const SILENT = { info: (): void => {}, warn: (): void => {} };

/** The candidate's policies, within their own process. */
export class LoadedCandidate {
  readonly #state: State;
  readonly #store: MirrorStore;
  readonly #decider: Decider;
  #liveData = new DataVersion({});
  #arrivingData: PlainObject = {};
  #onLiveData: { readonly base: Snapshot; readonly snapshot: Snapshot } | undefined;

  private constructor(state: State, store: MirrorStore, models: Models) {
    this.#state = state;
    this.#store = store;
    const settings = { ...mergeSettings(decisionSettings), cacheTtlMs: 0 };
    this.#decider = new Decider({ state: this, modelsOf: models.of, settings, log: SILENT });
  }

  static async open(
    { paths, excludedFiles, settings: given, config }: Setup,
    log: Log,
  ): Promise<LoadedCandidate> {
    // A candidate decides nothing, so it need not be signed.
    const settings = { ...mergeSettings(stateSettings), ...given, skipVerify: true };
    const sandbox = new Sandbox({
      limits: { timeoutMs: given.timeoutMs, memoryBytes: given.memoryBytes, workers: 1 },
      network: { ...mergeSettings(networkSettings), isOffline: true },
      config,
    });
    const store = new MirrorStore();
    const { holder } = await openState({ paths, excludedFiles, settings, sandbox, log, store });
    return new LoadedCandidate(holder, store, await openModels(settings, log));
  }

  /** Whether its files bring no data of their own. */
  get usesLiveData(): boolean {
    const { files } = this.#state.edition;
    return [files, ...files.bundles].every(({ data }) => Object.keys(data).length === 0);
  }

  get current(): Snapshot {
    const { snapshot: base, policies } = this.#state.edition;
    if (!this.usesLiveData) return base;
    if (this.#onLiveData?.base !== base || this.#onLiveData.snapshot.data !== this.#liveData)
      this.#onLiveData = { base, snapshot: { ...base, ...bindPolicies(policies, this.#liveData) } };
    return this.#onLiveData.snapshot;
  }

  addPiece(piece: DataPiece): void {
    addPiece(this.#arrivingData, piece);
  }

  async judge(round: Round): Promise<Verdict[]> {
    await this.#catchUp(round);
    const deadline = performance.now() + ROUND_MS;
    const verdicts: Verdict[] = [];
    for (const probe of round.probes) {
      if (performance.now() > deadline) verdicts.push('overload');
      else verdicts.push(this.#isStale(round, probe) ? 'stale' : await this.#verdictOn(probe));
    }
    return verdicts;
  }

  async #catchUp({ catchUp, data }: Round): Promise<void> {
    if (typeof data === 'string') {
      this.#liveData = new DataVersion(this.#arrivingData);
      this.#arrivingData = {};
    } else if (data) this.#liveData = this.#liveData.edited(({ apply }) => data.forEach(apply));
    if (!catchUp) return;
    this.#store.receive(catchUp);
    await this.#state.catchUp();
  }

  /** Whether the candidate would see other data or roles than the live decision saw. */
  #isStale({ revision, data }: Round, { path }: Probe): boolean {
    const isOutOfStep = this.#state.fault !== undefined || this.#state.current.stored.revision !== revision;
    return this.usesLiveData ? !data || (isOutOfStep && path[0] === 'docstore') : isOutOfStep;
  }

  async #verdictOn({ input, result, ...query }: Probe): Promise<Verdict> {
    const outcome = await askCandidate(this.#decider, { ...query, input: parseJsonIfAny(input) });
    if (!outcome) return 'network';
    if (isSameOutcome({ result: parseJsonIfAny(result) }, outcome)) return 'agreed';
    const { error, isNondeterministic } = outcome;
    return { result: printJsonIfAny(outcome.result), error: error?.code, isNondeterministic };
  }
}
