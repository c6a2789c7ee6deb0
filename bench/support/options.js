import { homedir } from 'node:os';
import { join } from 'node:path';

/** What main.js hands to a section. It removes the folder `scratch` afterwards. */
export const { scratch, seed, rounds, only } = JSON.parse(process.env.BENCH_OPTIONS ?? '{}');

/** Where Cerbos and Regorus are kept from one run to the next. */
export const TOOLS = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'postern', 'bench');

/** Measures each workload that `--only` leaves in, one after another. Gives `{ name, ...figures }` for each. */
export async function measureEach(workloads, measure) {
  const all = [];
  for (const workload of workloads)
    if (only?.includes(workload.name) ?? true)
      all.push({ name: workload.name, ...(await measure(workload)) });
  return all;
}
