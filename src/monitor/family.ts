export type Labels = Readonly<Record<string, string>>;

export interface Sample {
  readonly labels: Labels;
  readonly value: number;
  /** Only in a histogram, whose samples end in `_bucket`, `_sum` and `_count`. */
  readonly metricName?: string;
}

/** One metric as plain data, in prom-client's form. It can cross to another process, and be added up there. */
export interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly aggregator: 'sum' | 'min' | 'max';
  readonly values: readonly Sample[];
}

export function counter(name: string, help: string, values: readonly Sample[]): Family {
  return { name, help, type: 'counter', aggregator: 'sum', values };
}

export function gauge(
  name: string,
  help: string,
  values: readonly Sample[],
  aggregator: Family['aggregator'] = 'sum',
): Family {
  return { name, help, type: 'gauge', aggregator, values };
}

export function single(value: number): Sample[] {
  return [{ labels: {}, value }];
}

/** A sample for each entry, with its key under `label`. */
export function byLabel(
  label: string,
  counts: Readonly<Record<string, number>>,
  shared: Labels = {},
): Sample[] {
  return Object.entries(counts).map(([key, value]) => ({ labels: { ...shared, [label]: key }, value }));
}

/** One series of a histogram. prom-client's own would have to load at start-up, and hashes the labels at each use. */
export class Distribution {
  readonly #labels: Labels;
  readonly #bounds: readonly number[];
  readonly #counts: Float64Array;
  #sum = 0;

  constructor(labels: Labels, bounds: readonly number[]) {
    this.#labels = labels;
    this.#bounds = [...bounds, Infinity];
    this.#counts = new Float64Array(this.#bounds.length);
  }

  observe(value: number): void {
    let at = 0;
    while (value > this.#bounds[at]!) at++;
    this.#counts[at]!++;
    this.#sum += value;
  }

  samples(name: string): Sample[] {
    const labels = this.#labels;
    let count = 0;
    return [
      ...this.#bounds.map((bound, at) => ({
        metricName: `${name}_bucket`,
        labels: { ...labels, le: printBound(bound) },
        value: (count += this.#counts[at]!),
      })),
      { metricName: `${name}_sum`, labels, value: this.#sum },
      { metricName: `${name}_count`, labels, value: count },
    ];
  }
}

export function histogram(name: string, help: string, series: readonly Distribution[]): Family {
  return {
    name,
    help,
    type: 'histogram',
    aggregator: 'sum',
    values: series.flatMap((one) => one.samples(name)),
  };
}

/** As OPA writes it, since queries match `le` as text. */
function printBound(bound: number): string {
  if (bound === Infinity) return '+Inf';
  if (bound === 0 || (bound >= 1e-4 && bound < 1e6)) return String(bound);
  return bound.toExponential().replace(/(?<=e[+-])\d$/, '0$&');
}
