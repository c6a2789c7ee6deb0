import { trafficOf } from '../support/answers.js';
import { atLeast, percent, rounded, targetForEach } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'The decision cache';
export const method = `Requests a second on the lightest and the heaviest workload. For the first two columns every input has a field that no
other has. For the last, 200 inputs repeat.`;

export function measure() {
  const workloads = generateWorkloads({ seed }).filter(({ name }) => ['rbac', 'owners'].includes(name));
  return measureEach(workloads, (workload) => {
    const paths = [writeWorkload(workload, scratch)];
    const { path, bodies } = trafficOf(workload);
    const misses = postern(paths, { hasCache: true });
    const hits = { ...misses, traffic: { path, bodies: bodies.slice(0, 200) } };
    return compareRates({ off: postern(paths), misses, hits }, { path, bodies, isUnique: true });
  });
}

const ofOff = ({ misses, off }) => misses.rate / off.rate;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    'Cache off': rounded(row.off.rate),
    'On, all misses': rounded(row.misses.rate),
    'On, hits': rounded(row.hits.rate),
  }));
}

export function targets(rows) {
  return [
    targetForEach(
      'Cache on and every request a miss, of cache off',
      '90%',
      rows,
      atLeast(0.9, percent, ofOff),
    ),
  ];
}
