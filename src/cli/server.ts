import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { AccessState } from '../auth/access-state.js';
import { Guard } from '../auth/guard.js';
import type { WriteRecord } from '../decision/log/console-sink.js';
import { openDecisionLogging } from '../decision/log/open.js';
import { RecentDecisions } from '../decision/log/recent.js';
import type { LineFile } from '../decision/log/line-file.js';
import { Repos } from '../gate/repos.js';
import { type Address, isLocal } from '../http/address.js';
import { buildApp, DIAGNOSTIC_APIS } from '../http/app.js';
import { Listeners } from '../http/listeners.js';
import type { Services } from '../http/services.js';
import type { Shortcut } from '../http/shortcut/connection.js';
import { decisionShortcut } from '../http/shortcut/decisions.js';
import { type GatherMetrics, Monitor } from '../monitor/monitor.js';
import { publicConfig } from '../monitor/public-config.js';
import { RequestMetrics } from '../monitor/request-metrics.js';
import { type RawMapping, SettingsError } from '../settings/setting.js';
import type { SharedStore } from '../state/store/store.js';
import { VERSION } from '../value/version.js';
import { heedOpaSections } from './opa-config.js';
import { openDecider } from './open-decider.js';
import { Parts } from './parts.js';
import { reloadAll, type Reloads } from './reload.js';
import { type RunSettings, runSettings } from './run-settings.js';

export interface ServerOptions {
  readonly paths: readonly string[];
  readonly settings: RunSettings;
  /** The config file with its overrides, as it was written. */
  readonly config: RawMapping;
  readonly log: Logger;
  readonly writeRecord: WriteRecord;
  /** Only in one of several workers, which listens nowhere itself. */
  readonly shared?: Shared;
}

/** What the workers of one server have in common. */
export interface Shared {
  readonly instanceId: string;
  readonly store: SharedStore;
  readonly logFile: LineFile | undefined;
  readonly gatherMetrics: GatherMetrics;
  /** Whether another worker sends the status reports. */
  readonly isSilent: boolean;
}

export interface Server {
  readonly urls: readonly string[];
  readonly diagnosticUrls: readonly string[] | undefined;
  /** Reads certificates, tokens and policy files again, and reopens the decision log's file. Never rejects. */
  reload(): Promise<void>;
  close(): Promise<void>;
}

/** A server that answers in this process. */
export interface LocalServer extends Server {
  readonly services: Services;
  readonly listeners: { readonly main: Listeners; readonly diagnostic: Listeners | undefined };
  readonly reloads: Reloads;
}

const ACCESS_WARNINGS: Partial<Record<AccessState, string>> = {
  Open: 'Running unauthenticated: anyone who can connect may use every route.',
  DefaultDeny: 'No access policy is configured: authenticated callers may only read.',
};

/** Puts the parts together and listens. If one fails to open, the others are closed again. */
export async function openServer(options: ServerOptions): Promise<LocalServer> {
  const { settings, log } = options;
  const parts = new Parts();
  async function listen(
    app: FastifyInstance,
    addresses: readonly Address[],
    shortcut?: Shortcut,
  ): Promise<Listeners> {
    await parts.add(app).ready();
    const listeners = parts.add(new Listeners(app.routing, { ...settings, addresses }, log, shortcut));
    if (!options.shared) await listeners.open();
    return listeners;
  }

  try {
    const { addresses, diagnosticAddresses } = settings;
    if (settings.devIdentity !== undefined && ![...addresses, ...diagnosticAddresses].every(isLocal))
      throw new SettingsError('--dev-identity (DEV_IDENTITY) needs every --addr to be loopback or a socket');
    const services = await openServices(options, parts);
    // Opened first, so that it closes last and can be asked while requests drain.
    const diagnostic =
      diagnosticAddresses.length > 0
        ? await listen(buildApp(services, DIAGNOSTIC_APIS), diagnosticAddresses)
        : undefined;
    const app = buildApp(services);
    const main = await listen(app, addresses, decisionShortcut(app, services));
    warnOfRisks(services.guard, options);
    const reloads = {
      certificates: () => [main, diagnostic].forEach((listeners) => listeners?.reloadCertificates()),
      tokens: () => services.guard.reloadCredentials(),
      'decision log file': () => services.logging?.file?.open(),
      policies: () => services.state.reload(),
      shadow: () => services.decider.shadow?.candidate.reload(),
    };
    return {
      services,
      listeners: { main, diagnostic },
      reloads,
      urls: main.urls,
      diagnosticUrls: diagnostic?.urls,
      reload: () => reloadAll(reloads, log),
      close: () => parts.close(),
    };
  } catch (error) {
    await parts.close();
    throw error;
  }
}

async function openServices(
  { paths, settings, config, log, writeRecord, shared }: ServerOptions,
  parts: Parts,
): Promise<Services> {
  const guard = new Guard(settings, log);
  heedOpaSections(settings, config, log);
  const labels = {
    ...Object.fromEntries(settings.labels),
    id: shared?.instanceId ?? randomUUID(),
    version: VERSION,
  };
  const shownConfig = { ...publicConfig(config, runSettings), labels };
  const logging = await openDecisionLogging({
    settings,
    labels,
    writeRecord,
    log,
    sharedFile: shared?.logFile,
  });
  const { drop_decision: dropRule, mask_decision: maskRule } = settings.decisionLogs;
  const recent = settings.console ? new RecentDecisions({ labels, dropRule, maskRule }) : undefined;
  const { decider, state, sandbox } = await openDecider(paths, settings, log, parts, {
    authorize: (caller, action, snapshot) => guard.authorize(caller, action, snapshot),
    decisionLog: logging?.log,
    recent,
    config: shownConfig,
    store: shared?.store,
  });
  if (settings.shadowPaths.length > 0) {
    const { openShadow } = await import('./shadow/open.js');
    parts.add(openShadow({ decider, state, sandbox }, { paths, settings, labels, writeRecord, log }));
  }
  const repos = new Repos(sandbox, settings);
  await repos.warnOfUnreadable((message) => log.warn(message));
  const tracing = settings.tracing?.type
    ? parts.add(await (await import('../monitor/tracing.js')).Tracing.open(settings.tracing, log))
    : undefined;
  // It must close before the engines, which its masks may still need.
  if (logging) parts.add(logging);
  const requests = new RequestMetrics(
    settings.serverSection?.metrics?.prom?.http_request_duration_seconds?.buckets,
  );
  const monitor = parts.add(
    new Monitor({ settings, labels, state, decider, logging, requests, writeRecord, log, shared }),
  );
  return {
    decider,
    state,
    repos,
    guard,
    log,
    settings,
    logging,
    recent,
    requests,
    monitor,
    tracing,
    config: shownConfig,
  };
}

function warnOfRisks(guard: Guard, { settings, log }: ServerOptions): void {
  const warning = ACCESS_WARNINGS[guard.state];
  if (warning) log.warn({ state: guard.state }, warning);
  if (settings.tlsCaCertFile !== undefined && settings.authentication !== 'tls')
    log.warn('--tls-ca-cert-file has no effect without --authentication=tls: clients need no certificate.');
  if (settings.failMode === 'open' || settings.failModesByPrefix.some(({ mode }) => mode === 'open'))
    log.warn('The fail mode is open: whoever can cause a failure gains access.');
}
