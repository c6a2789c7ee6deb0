import type { Logger } from 'pino';
import type { AccessState } from '../auth/access-state.js';
import { Guard } from '../auth/guard.js';
import { Decider } from '../decision/decider.js';
import { Sandbox } from '../engines/isolation/sandbox.js';
import { buildApp } from '../http/app.js';
import { Listeners } from '../http/listeners.js';
import { openModels } from '../state/models.js';
import { openState } from '../state/open.js';
import type { RunSettings } from './run-settings.js';

export interface Server {
  readonly urls: readonly string[];
  close(): Promise<void>;
}

const ACCESS_WARNINGS: Partial<Record<AccessState, string>> = {
  Open: 'Running unauthenticated: anyone who can connect may use every route.',
  DefaultDeny: 'No access policy is configured: authenticated callers may only read.',
};

/** Puts the parts together and listens. They close in the opposite order, also when one fails to open. */
export async function openServer(
  paths: readonly string[],
  settings: RunSettings,
  log: Logger,
): Promise<Server> {
  const opened: { close(): unknown }[] = [];
  const keep = <Part extends { close(): unknown }>(part: Part): Part => {
    opened.unshift(part);
    return part;
  };
  const close = async (): Promise<void> => {
    for (const part of opened) await part.close();
  };

  try {
    const guard = new Guard(settings);
    const sandbox = keep(createSandbox(settings, log));
    const state = keep(await openState({ paths, settings, sandbox, log }));
    const models = keep(await openModels(settings, log));
    const decider = new Decider({
      state,
      modelsOf: models.of,
      settings,
      log,
    });
    const app = keep(buildApp({ decider, guard, log, settings }));
    await app.ready();
    const listeners = keep(new Listeners(app.routing, settings, log));
    await listeners.open();
    const warning = ACCESS_WARNINGS[guard.state];
    if (warning) log.warn({ state: guard.state }, warning);
    return { urls: listeners.urls, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function createSandbox(settings: RunSettings, log: Logger): Sandbox {
  const { timeoutMs, memoryBytes, workers, queueLength } = settings;
  return new Sandbox({
    limits: { timeoutMs, memoryBytes, workers, queueLength },
    print: (line, location) => log.info({ line: location && `${location.file}:${location.row}` }, '%s', line),
    secrets: settings.upstreams.flatMap(({ url }) => url.password || []),
  });
}
