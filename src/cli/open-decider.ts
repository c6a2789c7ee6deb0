import type { Logger } from 'pino';
import { Decider } from '../decision/decider.js';
import type { DecisionLog } from '../decision/log/decision-log.js';
import type { RecentDecisions } from '../decision/log/recent.js';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { openModels } from '../state/models.js';
import { type LiveState, openState } from '../state/open.js';
import { secretsOf } from '../state/remote/service-config.js';
import type { Store } from '../state/store/store.js';
import type { Authorize } from '../state/writes/writer.js';
import type { PlainObject } from '../value/value.js';
import type { Parts } from './parts.js';
import { networkOptions, type RunSettings } from './run-settings.js';

type Log = Pick<Logger, 'info' | 'warn' | 'error'>;

interface Extras {
  readonly excluded?: readonly string[];
  readonly authorize?: Authorize;
  /** In place of the one that the settings name. */
  readonly store?: Store;
  readonly decisionLog?: DecisionLog;
  readonly recent?: RecentDecisions;
  /** What policies may see of the config file. */
  readonly config?: PlainObject;
  /** Keeps policies off the network. */
  readonly isOffline?: boolean;
}

/** Loads the policies and all else that deciding takes. What needs closing goes into `parts`. */
export async function openDecider(
  paths: readonly string[],
  settings: RunSettings,
  log: Log,
  parts: Parts,
  { excluded = [], authorize, store, decisionLog, recent, config, isOffline }: Extras = {},
): Promise<{ decider: Decider; state: LiveState; sandbox: Sandbox }> {
  const excludedFiles = [...ownFilesOf(settings), ...excluded];
  const sandbox = parts.add(createSandbox(settings, log, { config, isOffline }));
  const state = parts.add(
    await openState({ paths, excludedFiles, settings, sandbox, log, authorize, store }),
  );
  const models = parts.add(await openModels(settings, log));
  return {
    state,
    sandbox,
    decider: new Decider({ state, modelsOf: models.of, settings, log, decisionLog, recent }),
  };
}

/** Files that are never to be loaded as data. */
export function ownFilesOf({ tokensFile, configFile, decisionLogFile }: RunSettings): string[] {
  return [tokensFile, configFile, decisionLogFile].filter((file) => file !== undefined);
}

function createSandbox(settings: RunSettings, log: Log, { config, isOffline }: Extras): Sandbox {
  const { timeoutMs, memoryBytes, workers, queueLength, upstreams, services, store } = settings;
  return new Sandbox({
    limits: { timeoutMs, memoryBytes, workers, queueLength },
    config,
    network: { ...networkOptions(settings), isOffline },
    print: (line, location) => log.info({ line: location && `${location.file}:${location.row}` }, '%s', line),
    secrets: [
      ...upstreams.flatMap(({ url }) => url.password || []),
      ...[...services.values()].flatMap(secretsOf),
      ...[...settings.keys.values()].flatMap(({ key }) =>
        key.type === 'secret' ? key.export().toString() : [],
      ),
      ...(store.kind === 'postgres' ? store.database.secrets() : []),
    ],
  });
}
