import type { Logger } from 'pino';
import type { AccessState } from '../auth/access-state.js';
import { Guard } from '../auth/guard.js';
import { Repos } from '../gate/repos.js';
import { isLocal } from '../http/address.js';
import { buildApp } from '../http/app.js';
import { Listeners } from '../http/listeners.js';
import { SettingsError } from '../settings/setting.js';
import { openDecider } from './open-decider.js';
import { Parts } from './parts.js';
import type { RunSettings } from './run-settings.js';

export interface Server {
  readonly urls: readonly string[];
  close(): Promise<void>;
}

const ACCESS_WARNINGS: Partial<Record<AccessState, string>> = {
  Open: 'Running unauthenticated: anyone who can connect may use every route.',
  DefaultDeny: 'No access policy is configured: authenticated callers may only read.',
};

/** Puts the parts together and listens. If one fails to open, the others are closed again. */
export async function openServer(
  paths: readonly string[],
  settings: RunSettings,
  log: Logger,
): Promise<Server> {
  const parts = new Parts();
  try {
    if (settings.devIdentity !== undefined && !settings.addresses.every(isLocal))
      throw new SettingsError('--dev-identity (DEV_IDENTITY) needs every --addr to be loopback or a socket');
    const guard = new Guard(settings, log);
    const { decider, state, sandbox } = await openDecider(paths, settings, log, parts, {
      authorize: (caller, action, snapshot) => guard.authorize(caller, action, snapshot),
    });
    const repos = new Repos(sandbox, settings);
    await repos.warnOfUnreadable((message) => log.warn(message));
    const app = parts.add(buildApp({ decider, state, repos, guard, log, settings }));
    await app.ready();
    const listeners = parts.add(new Listeners(app.routing, settings, log));
    await listeners.open();
    const warning = ACCESS_WARNINGS[guard.state];
    if (warning) log.warn({ state: guard.state }, warning);
    if (settings.tlsCaCertFile !== undefined && settings.authentication !== 'tls')
      log.warn('--tls-ca-cert-file has no effect without --authentication=tls: clients need no certificate.');
    if (settings.failMode === 'open' || settings.failModesByPrefix.some(({ mode }) => mode === 'open'))
      log.warn('The fail mode is open: whoever can cause a failure gains access.');
    return { urls: listeners.urls, close: () => parts.close() };
  } catch (error) {
    await parts.close();
    throw error;
  }
}
