import type { BundleEvent, BundleStatus } from '../state/remote/status.js';
import { counter, Distribution, type Family, gauge, histogram, type Labels, type Sample } from './family.js';

const OPA_BUCKETS = Array.from({ length: 20 }, (_, at) => 1000 * 2 ** at);

type Moment = Extract<keyof BundleStatus, `last_${string}`>;

/** What has become of the downloads of bundles, under OPA's names. */
export class BundleMetrics {
  readonly #bounds: readonly number[];
  readonly #loads = new Map<string, Sample>();
  readonly #failures = new Map<string, Sample>();
  readonly #durations = new Map<string, Distribution>();

  constructor(bounds: readonly number[] | undefined) {
    this.#bounds = bounds?.length ? bounds : OPA_BUCKETS;
  }

  observe({
    outcome,
    status: { name, code = 'bundle_error', http_code: httpCode },
    durationMs,
  }: BundleEvent): void {
    // OPA has the message itself as a label, but each new text would be a series that never goes away.
    if (outcome === 'failed')
      increment(this.#failures, { name, code, message: httpCode ? `HTTP ${httpCode}` : 'failed' });
    if (outcome !== 'activated') return;
    increment(this.#loads, { name });
    if (!this.#durations.has(name))
      this.#durations.set(name, new Distribution({ name, stage: 'timer_bundle_request_ns' }, this.#bounds));
    this.#durations.get(name)!.observe(durationMs * 1e6);
  }

  collect(statuses: readonly BundleStatus[]): Family[] {
    const when = (metric: string, moment: Moment, event: string): Family => {
      const samples = statuses.flatMap(({ name, active_revision = '', [moment]: time }): Sample[] => {
        const labels = { name, ...(moment === 'last_successful_activation' && { active_revision }) };
        return time === undefined ? [] : [{ labels, value: Date.parse(time) * 1e6 }];
      });
      return gauge(metric, `When the bundle was last ${event}, in nanoseconds since 1970.`, samples, 'min');
    };
    return [
      counter('bundle_loaded_counter', 'Activations of the bundle.', [...this.#loads.values()]),
      counter('bundle_failed_load_counter', 'Polls of the bundle that failed.', [...this.#failures.values()]),
      histogram('bundle_loading_duration_ns', 'Time to download and activate the bundle.', [
        ...this.#durations.values(),
      ]),
      when('last_bundle_request', 'last_request', 'asked for'),
      when('last_success_bundle_request', 'last_successful_request', 'asked for with success'),
      when('last_success_bundle_download', 'last_successful_download', 'downloaded'),
      when('last_success_bundle_activation', 'last_successful_activation', 'activated'),
    ];
  }
}

function increment(samples: Map<string, Sample>, labels: Labels): void {
  const key = JSON.stringify(labels);
  samples.set(key, { labels, value: (samples.get(key)?.value ?? 0) + 1 });
}
