import type { Decider } from '../decision/decider.js';
import type { ExplainedDecision } from '../decision/explain/explain.js';
import type { Query } from '../engines/engine.js';
import { mergeSettings } from '../settings/merge.js';
import type { Inputs } from '../state/load/files.js';
import type { Snapshot } from '../state/snapshot.js';
import { storeLocation } from '../state/store/location.js';
import type { Value } from '../value/value.js';
import { openDecider } from './open-decider.js';
import { printErrorLines } from './output.js';
import { Parts } from './parts.js';
import { type RunSettings, runSettings } from './run-settings.js';

export interface LocalDecider {
  readonly snapshot: Snapshot;
  readonly decider: Decider;
  /** As a caller who may ask on anyone's behalf. */
  decide(path: readonly string[], input: Value | undefined): Promise<Value | undefined>;
  explain(query: Omit<Query, 'caller'>): Promise<ExplainedDecision>;
}

// Entries with fields tell of routes and failed decisions, which the commands report in their own words.
function warn(entry: unknown): void {
  if (typeof entry === 'string') printErrorLines([`warning: ${entry}`]);
}

const LOG = { info: (): void => {}, warn, error: warn };

/** Decides as `postern run PATHS` would, from the files alone: nothing is stored or cached. */
export async function withLocalDecider<Result>(
  { paths, excluded, isOffline }: Pick<Inputs, 'paths' | 'excluded'> & { readonly isOffline?: boolean },
  given: Partial<RunSettings>,
  use: (decider: LocalDecider) => Result | Promise<Result>,
): Promise<Result> {
  const settings: RunSettings = {
    ...mergeSettings(runSettings),
    ...given,
    store: storeLocation.read('memory'),
    cacheTtlMs: 0,
  };
  const parts = new Parts();
  try {
    const { decider, state } = await openDecider(paths, settings, LOG, parts, { excluded, isOffline });
    const asking = { caller: { mayDelegate: true }, strictBuiltinErrors: false };
    return await use({
      snapshot: state.current,
      decider,
      explain: (query) => decider.explain({ ...asking, ...query }),
      decide: async (path, input) => (await decider.decide({ ...asking, path, input })).result,
    });
  } finally {
    await parts.close();
  }
}
