import { Decider } from '../decision/decider.js';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { mergeSettings } from '../settings/merge.js';
import type { Inputs } from '../state/load/files.js';
import { openModels } from '../state/models.js';
import { openState } from '../state/open.js';
import type { Snapshot } from '../state/snapshot.js';
import { storeLocation } from '../state/store/location.js';
import type { Value } from '../value/value.js';
import { networkOptions, type RunSettings, runSettings } from './run-settings.js';

export interface LocalDecider {
  readonly snapshot: Snapshot;
  /** As a caller who may ask on anyone's behalf. */
  decide(path: readonly string[], input: Value | undefined): Promise<Value | undefined>;
}

const ignore = (): void => {};
const SILENT = { info: ignore, warn: ignore, error: ignore };

/** Decides as `postern run PATHS` would, from the files alone: nothing is stored or cached. */
export async function withLocalDecider<Result>(
  { paths, excluded }: Pick<Inputs, 'paths' | 'excluded'>,
  given: Partial<RunSettings>,
  use: (decider: LocalDecider) => Result | Promise<Result>,
): Promise<Result> {
  const settings: RunSettings = {
    ...mergeSettings(runSettings),
    ...given,
    store: storeLocation.read('memory'),
    cacheTtlMs: 0,
  };
  const { timeoutMs, memoryBytes, workers, queueLength } = settings;
  const sandbox = new Sandbox({
    limits: { timeoutMs, memoryBytes, workers, queueLength },
    network: networkOptions(settings),
  });
  const opened: { close(): unknown }[] = [sandbox];
  try {
    const state = await openState({ paths, excludedFiles: excluded, settings, sandbox, log: SILENT });
    opened.unshift(state);
    const models = await openModels(settings, {
      warn: (message) => process.stderr.write(`warning: ${message}\n`),
    });
    opened.unshift(models);
    const decider = new Decider({ state, modelsOf: models.of, settings, log: SILENT });
    const asking = { caller: { mayDelegate: true }, strictBuiltinErrors: false };
    return await use({
      snapshot: state.current,
      decide: async (path, input) => (await decider.decide({ ...asking, path, input })).result,
    });
  } finally {
    for (const part of opened) await part.close();
  }
}
