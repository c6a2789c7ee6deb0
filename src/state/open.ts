import { join } from 'node:path';
import type { Sandbox } from '../engines/isolation/sandbox.js';
import { localSignaturePolicy } from './bundle/settings.js';
import type { Inputs } from './load/files.js';
import { listPolicyPaths, loadServerFiles, type PolicyPaths } from './load/server-files.js';
import { type Survey, surveyPaths } from './load/survey.js';
import type { Log } from './log.js';
import { bundleSources, isBundleUrl } from './remote/bundle-source.js';
import { RemoteBundles } from './remote/remote-bundles.js';
import type { StateSettings } from './settings.js';
import type { Snapshot } from './snapshot.js';
import { State } from './state.js';
import { openStore } from './store/location.js';
import type { Store } from './store/store.js';
import { FileWatcher } from './watch.js';
import type { Authorize } from './writes/writer.js';

export interface OpenOptions {
  readonly paths: readonly string[];
  /** Files with credentials or settings, which are not to become data when a served folder holds them. */
  readonly excludedFiles?: readonly string[];
  readonly settings: StateSettings & PolicyPaths;
  readonly sandbox: Sandbox;
  readonly log: Log;
  readonly authorize?: Authorize;
  /** In place of the one that the settings name. */
  readonly store?: Store;
}

/** A `State`, and what keeps it up to date. */
export interface LiveState {
  readonly current: Snapshot;
  /** For writes. */
  readonly holder: State;
  readonly remoteBundles: RemoteBundles;
  /** Reads all files again. If they are not valid it rejects, and nothing changes. */
  reload(): Promise<Snapshot>;
  close(): Promise<void>;
}

/** Loads the files and the store, and starts to follow changes. Rejects with a `PosternError` if it cannot. */
export async function openState(options: OpenOptions): Promise<LiveState> {
  const { excludedFiles = [], settings, sandbox, log, authorize } = options;
  const paths = options.paths.filter((path) => !isBundleUrl(path));
  const sources = bundleSources(options.paths.filter(isBundleUrl), settings);
  const inputs: Inputs = {
    ...(settings.bundle ? { paths: [], bundlePaths: paths } : { paths }),
    excluded: [...excludedFiles, join(settings.persistenceDirectory, 'bundles')],
    signatures: localSignaturePolicy(settings),
  };
  const survey = (): Survey => surveyPaths([...paths, ...listPolicyPaths(settings)], settings.ignore);
  const loaded = settings.watch ? survey() : undefined;
  const files = await loadServerFiles(inputs, settings);

  const store = options.store ?? openStore(settings.store);
  const holder = await closingOnFailure(
    store,
    State.open(files, { settings, sandbox, store, log, authorize }),
  );
  const reload = (): Promise<Snapshot> =>
    holder.replace(async () => ({ files: await loadServerFiles(inputs, settings) }));
  const watcher = loaded && new FileWatcher({ loaded, survey, reload, log });
  const remoteBundles = new RemoteBundles(sources, holder, log);
  const state: LiveState = {
    get current() {
      return holder.current;
    },
    holder,
    remoteBundles,
    reload,
    async close() {
      await Promise.all([watcher?.close(), remoteBundles.close()]);
      await holder.close();
    },
  };
  await closingOnFailure(state, remoteBundles.start(settings.readyTimeoutSeconds));
  return state;
}

async function closingOnFailure<Result>(
  part: { close(): Promise<void> },
  work: Promise<Result>,
): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    await part.close();
    throw error;
  }
}
