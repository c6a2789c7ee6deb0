import type { Sandbox } from '../engines/isolation/sandbox.js';
import { localSignaturePolicy } from './bundle/settings.js';
import type { Inputs } from './load/files.js';
import { listPolicyPaths, loadServerFiles, type PolicyPaths } from './load/server-files.js';
import { type Survey, surveyPaths } from './load/survey.js';
import type { Log } from './log.js';
import type { StateSettings } from './settings.js';
import type { Snapshot } from './snapshot.js';
import { State } from './state.js';
import { openStore } from './store/location.js';
import { FileWatcher } from './watch.js';

export interface OpenOptions {
  readonly paths: readonly string[];
  readonly settings: StateSettings & PolicyPaths;
  readonly sandbox: Sandbox;
  readonly log: Log;
}

/** A `State`, and what keeps it up to date. */
export interface LiveState {
  readonly current: Snapshot;
  /** For writes. */
  readonly holder: State;
  /** Reads all files again. If they are not valid it rejects, and nothing changes. */
  reload(): Promise<Snapshot>;
  close(): Promise<void>;
}

/** Loads the files and the store. Rejects with a `PosternError` if either is not usable. */
export async function openState({ paths, settings, sandbox, log }: OpenOptions): Promise<LiveState> {
  const inputs: Inputs = {
    ...(settings.bundle ? { paths: [], bundlePaths: paths } : { paths }),
    signatures: localSignaturePolicy(settings),
  };
  const survey = (): Survey => surveyPaths([...paths, ...listPolicyPaths(settings)], settings.ignore);
  const loaded = settings.watch ? survey() : undefined;
  const files = await loadServerFiles(inputs, settings);

  const store = openStore(settings.store);
  const holder = await State.open(files, { settings, sandbox, store, log }).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });
  const reload = (): Promise<Snapshot> =>
    holder.replace(async () => ({ files: await loadServerFiles(inputs, settings) }));
  const watcher = loaded && new FileWatcher({ loaded, survey, reload, log });
  return {
    get current() {
      return holder.current;
    },
    holder,
    reload,
    async close() {
      await watcher?.close();
      await holder.close();
    },
  };
}
