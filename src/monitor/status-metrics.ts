import type { PlainObject } from '../value/value.js';
import type { Family, Labels, Sample } from './family.js';

/** The `metrics.prometheus` of a status report: each family by its name, in the JSON of Prometheus's data model. */
export function statusMetrics(families: readonly Family[]): PlainObject {
  const entries = families
    .filter(({ values }) => values.length > 0)
    .map(({ name, help, type, values }) => {
      const metric =
        type === 'histogram'
          ? seriesOf(values)
          : values.map(({ labels, value }) => ({ ...listed(labels), [type]: { value } }));
      return [name, { name, help, type: type.toUpperCase(), metric }];
    });
  return Object.fromEntries(entries);
}

/** Each series is its buckets, then its sum, then its count. */
function seriesOf(samples: readonly Sample[]): PlainObject[] {
  const series: PlainObject[] = [];
  let start = 0;
  for (const [at, { metricName, labels, value }] of samples.entries()) {
    if (!metricName?.endsWith('_count')) continue;
    const bucket = samples
      .slice(start, at - 2)
      .map((below) => ({ cumulativeCount: String(below.value), upperBound: Number(below.labels.le) }));
    series.push({
      ...listed(labels),
      histogram: { sampleCount: String(value), sampleSum: samples[at - 1]!.value, bucket },
    });
    start = at + 1;
  }
  return series;
}

function listed(labels: Labels): PlainObject {
  const label = Object.entries(labels).map(([name, value]) => ({ name, value }));
  return label.length > 0 ? { label } : {};
}
