import { counter, Distribution, type Family, histogram } from './family.js';

const OPA_BUCKETS = [1e-6, 5e-6, 1e-5, 5e-5, 1e-4, 5e-4, 1e-3, 0.01, 0.1, 1];

/** The requests of one method to one handler. */
export class RouteMetrics {
  readonly labels: { readonly handler: string; readonly method: string };
  readonly byStatus = new Map<number, Distribution>();
  /** Requests whose client left before it had the whole reply. */
  cancellations = 0;
  readonly #bounds: readonly number[];

  constructor(labels: RouteMetrics['labels'], bounds: readonly number[]) {
    this.labels = labels;
    this.#bounds = bounds;
  }

  observe(status: number, seconds: number): void {
    let series = this.byStatus.get(status);
    if (!series)
      this.byStatus.set(
        status,
        (series = new Distribution({ code: String(status), ...this.labels }, this.#bounds)),
      );
    series.observe(seconds);
  }
}

export class RequestMetrics {
  readonly #routes = new Map<string, RouteMetrics>();
  readonly #bounds: readonly number[];

  constructor(bounds: readonly number[] | undefined) {
    this.#bounds = bounds?.length ? bounds : OPA_BUCKETS;
  }

  of(handler: string, method: string): RouteMetrics {
    const key = `${method} ${handler}`;
    if (!this.#routes.has(key))
      this.#routes.set(key, new RouteMetrics({ handler, method: method.toLowerCase() }, this.#bounds));
    return this.#routes.get(key)!;
  }

  collect(): Family[] {
    const routes = [...this.#routes.values()];
    const series = routes.flatMap(({ byStatus }) => [...byStatus.values()]);
    const cancelled = routes.flatMap(({ labels, cancellations: value }) =>
      value > 0 ? { labels, value } : [],
    );
    return [
      histogram(
        'http_request_duration_seconds',
        'Time from the start of a request to the end of its reply.',
        series,
      ),
      counter('http_request_cancellations', 'Requests whose client left before the reply.', cancelled),
    ];
  }
}
