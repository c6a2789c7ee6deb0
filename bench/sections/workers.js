import { requireEqualAnswers, trafficOf } from '../support/answers.js';
import { rounded } from '../support/figures.js';
import { compareRates, warmUp } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'A second worker';
export const method = `Requests a second with \`--workers\` 1 and 2, on the lightest and the heaviest workload. Both servers may use two cores, and
the load generator runs on one of the same two. This says nothing of a machine with a core for each worker.`;

export function measure() {
  const workloads = generateWorkloads({ seed }).filter(({ name }) => ['rbac', 'owners'].includes(name));
  return measureEach(workloads, (workload) => {
    const path = writeWorkload(workload, scratch);
    const withWorkers = (count) => ({ ...postern([`--workers=${count}`, path]), cores: '0,1' });
    return compareRates({ one: withWorkers(1), two: withWorkers(2) }, trafficOf(workload), checkAndWarmUp);
  });
}

/** Each worker optimises its own code, so two need twice the usual warm-up. */
async function checkAndWarmUp(servers, traffic) {
  await requireEqualAnswers(servers, traffic);
  await warmUp(servers, traffic);
}

export function table(rows) {
  return rows.map(({ name, one, two }) => ({
    Workload: `\`${name}\``,
    'One worker': rounded(one.rate),
    'Two workers': rounded(two.rate),
    Ratio: (two.rate / one.rate).toFixed(2),
  }));
}
