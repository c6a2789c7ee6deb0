import type { Logger } from 'pino';
import type { Decider } from '../decision/decider.js';
import type { WriteRecord } from '../decision/log/console-sink.js';
import type { DecisionLogging } from '../decision/log/open.js';
import type { LiveState } from '../state/open.js';
import { reportingClient } from '../state/remote/report.js';
import type { RemoteSettings } from '../state/remote/settings.js';
import { VERSION } from '../value/version.js';
import { BundleMetrics } from './bundle-metrics.js';
import { decisionLogMetrics, decisionMetrics } from './decision-metrics.js';
import { type Family, gauge, type Labels } from './family.js';
import { processMetrics } from './prometheus.js';
import type { RequestMetrics } from './request-metrics.js';
import type { MonitorSettings } from './settings.js';
import { shadowMetrics } from './shadow-metrics.js';
import { statusMetrics } from './status-metrics.js';
import { StatusReporter } from './status-reporter.js';
import { storeMetrics } from './store-metrics.js';

/** Gives the metrics of each process of a server. */
export type GatherMetrics = () => Promise<Family[][]>;

export interface MonitorOptions {
  readonly settings: MonitorSettings & Pick<RemoteSettings, 'services'>;
  readonly labels: Labels;
  readonly state: LiveState;
  readonly decider: Decider;
  readonly logging: DecisionLogging | undefined;
  readonly requests: RequestMetrics;
  readonly writeRecord: WriteRecord;
  readonly log: Pick<Logger, 'error'>;
  readonly shared?: { readonly gatherMetrics: GatherMetrics; readonly isSilent: boolean };
}

export type PluginStates = Record<string, 'OK' | 'NOT_READY'>;

/** Knows how the server's parts are doing, for health checks, status reports and metrics. */
export class Monitor {
  readonly #options: MonitorOptions;
  readonly #bundles: BundleMetrics;
  readonly #reporter: StatusReporter | undefined;

  constructor(options: MonitorOptions) {
    const { settings, state, logging } = options;
    this.#options = options;
    this.#bundles = new BundleMetrics(
      settings.status?.prometheus_config?.collectors?.bundle_loading_duration_ns?.buckets,
    );
    this.#reporter = this.#createReporter();
    for (const event of state.remoteBundles.latestEvents) this.#bundles.observe(event);
    state.remoteBundles.onEvent((event) => {
      this.#bundles.observe(event);
      this.#reporter?.report();
    });
    if (logging?.uploader) logging.uploader.onStatusChange = () => this.#reporter?.report();
    this.#reporter?.report();
  }

  /** Under the names of OPA's plugins. OPA lists `discovery` even when it is off, and health policies expect it. */
  pluginStates(): PluginStates {
    const { settings, state, logging } = this.#options;
    const { statuses, isReady } = state.remoteBundles;
    return {
      ...(statuses.length > 0 && { bundle: isReady ? 'OK' : 'NOT_READY' }),
      ...(logging && { decision_logs: 'OK' }),
      discovery: 'OK',
      ...(settings.status && { status: 'OK' }),
    };
  }

  /** OPA's status report, as JSON. */
  printStatus(): string {
    const { labels, state, logging } = this.#options;
    const bundles = state.remoteBundles.statuses.map((status) => [status.name, status]);
    const plugins = Object.entries(this.pluginStates()).map(([name, value]) => [name, { state: value }]);
    return JSON.stringify({
      labels,
      bundles: bundles.length > 0 ? Object.fromEntries(bundles) : undefined,
      decision_logs: logging && { ...logging.uploader?.status, metrics: logging.losses.asOpaMetrics() },
      metrics: { prometheus: statusMetrics(this.collect()) },
      plugins: Object.fromEntries(plugins),
    });
  }

  collect(): Family[] {
    const { state, decider, logging, requests } = this.#options;
    const { statuses } = state.remoteBundles;
    const plugins = Object.entries(this.pluginStates()).map(([name, status]) => ({
      labels: { name, status },
      value: 1,
    }));
    return [
      ...requests.collect(),
      ...decisionMetrics(decider),
      ...(decider.shadow ? shadowMetrics(decider.shadow) : []),
      ...storeMetrics(state.holder),
      ...(logging ? decisionLogMetrics(logging) : []),
      ...(statuses.length > 0 ? this.#bundles.collect(statuses) : []),
      gauge('plugin_status_gauge', 'The state of each part that is a plugin in OPA.', plugins, 'max'),
      gauge('opa_info', "Postern's version.", [{ labels: { version: VERSION }, value: 1 }], 'max'),
    ];
  }

  /** With those of Node.js. */
  async collectAll(): Promise<Family[]> {
    return [...this.collect(), ...(await processMetrics())];
  }

  async gather(): ReturnType<GatherMetrics> {
    return this.#options.shared?.gatherMetrics() ?? [await this.collectAll()];
  }

  close(): void {
    this.#reporter?.close();
  }

  #createReporter(): StatusReporter | undefined {
    const { settings, writeRecord, log, shared } = this.#options;
    if (!settings.status || shared?.isSilent) return undefined;
    const { service, partition_name: partition, console: isPrinted, prometheus } = settings.status;
    return new StatusReporter({
      printStatus: () => this.printStatus(),
      client: reportingClient(settings.services, {
        section: 'status',
        service,
        hasOtherOutlet: isPrinted || prometheus,
      }),
      partition,
      writeRecord: isPrinted ? writeRecord : undefined,
      log,
    });
  }
}
