import { setTimeout as sleep } from 'node:timers/promises';
import { counter, type Family, gauge, type Sample, single } from '../../monitor/family.js';
import type { Pool } from './pool.js';
import type { Worker } from './worker.js';

/** A worker that is slower than this is counted as it was last time. */
const PATIENCE_MS = 3000;

/** The metrics of all the workers. What a dead one last reported stays in, so that no counter goes back. */
export class MetricTotals {
  readonly #latest = new Map<Worker, Family[]>();
  readonly #ofTheDead = new Map<string, Family>();

  async gather(pool: Pool): Promise<Family[][]> {
    const updates = pool.following.map(async (worker) => {
      const families = await worker.ask('collectMetrics');
      if (families && worker.stage !== 'ended') this.#latest.set(worker, families);
    });
    await Promise.race([Promise.all(updates), sleep(PATIENCE_MS, undefined, { ref: false })]);
    for (const [worker, families] of this.#latest) {
      if (worker.stage !== 'ended') continue;
      this.#latest.delete(worker);
      for (const family of families) if (family.type !== 'gauge') this.#keep(family);
    }
    const own = [
      gauge('postern_workers', 'Worker processes that serve.', single(pool.at('serving').length)),
      counter(
        'postern_worker_replacements_total',
        'Workers that took the place of another.',
        single(pool.replacementCount),
      ),
    ];
    return [...this.#latest.values(), [...this.#ofTheDead.values()], own];
  }

  #keep(family: Family): void {
    const sums = new Map<string, Sample>();
    for (const sample of [...(this.#ofTheDead.get(family.name)?.values ?? []), ...family.values]) {
      const key = JSON.stringify([sample.metricName, sample.labels]);
      sums.set(key, { ...sample, value: sample.value + (sums.get(key)?.value ?? 0) });
    }
    this.#ofTheDead.set(family.name, { ...family, values: [...sums.values()] });
  }
}
