import { setMaxListeners } from 'node:events';
import { PosternError } from '../../value/errors.js';
import type { Log } from '../log.js';
import type { State } from '../state.js';
import type { BundleSource } from './bundle-source.js';
import { BundlePoller } from './poller.js';
import type { BundleEvent, BundleStatus } from './status.js';

/** All the bundles that are downloaded. */
export class RemoteBundles {
  readonly #stop = new AbortController();
  readonly #listeners = new Set<(event: BundleEvent) => void>();
  readonly #latestEvents = new Map<string, BundleEvent>();
  readonly #pollers: readonly BundlePoller[];
  #running: Promise<unknown> | undefined;

  constructor(sources: readonly BundleSource[], state: State, log: Log) {
    const { signal } = this.#stop;
    setMaxListeners(0, signal);
    const report = (event: BundleEvent): void => this.#listeners.forEach((listener) => listener(event));
    this.onEvent(
      (event) => event.outcome !== 'unchanged' && this.#latestEvents.set(event.status.name, event),
    );
    this.#pollers = sources.map((source) => new BundlePoller(source, { state, log, signal, report }));
  }

  get statuses(): BundleStatus[] {
    return this.#pollers.map(({ status }) => status);
  }

  /** The latest activation or failure of each bundle, for a listener who comes late. */
  get latestEvents(): BundleEvent[] {
    return [...this.#latestEvents.values()];
  }

  /** Whether each bundle has been activated at least once. */
  get isReady(): boolean {
    return this.statuses.every((status) => status.last_successful_activation !== undefined);
  }

  onEvent(listener: (event: BundleEvent) => void): void {
    this.#listeners.add(listener);
  }

  /** Polls a bundle without waiting for its time. */
  hurry(name: string): void {
    this.#pollers.find(({ status }) => status.name === name)?.hurry();
  }

  /** Restores persisted bundles and starts to poll. With a timeout above zero, waits for them all, or rejects. */
  async start(readyTimeoutSeconds: number): Promise<void> {
    for (const poller of this.#pollers) await poller.restore();
    this.#running = Promise.all(this.#pollers.map((poller) => poller.run()));
    if (readyTimeoutSeconds <= 0 || this.isReady) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, readyTimeoutSeconds * 1000).unref();
      this.onEvent(() => this.isReady && resolve(clearTimeout(timer)));
    });
    const late = this.statuses.filter((status) => status.last_successful_activation === undefined);
    if (late.length === 0) return;
    const reasons = late.map(({ name, message = 'no reply yet' }) => `${name}: ${message}`).join('\n');
    throw new PosternError(
      'bundles_not_ready',
      `some bundles were not ready within --ready-timeout:\n${reasons}`,
    );
  }

  async close(): Promise<void> {
    this.#stop.abort();
    for (const poller of this.#pollers) poller.hurry();
    await this.#running;
  }
}
