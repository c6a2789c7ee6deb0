import { join } from 'node:path';
import { requireEqualAnswers, trafficOf } from '../support/answers.js';
import { atLeast, atMost, percent, rounded, targetForEach, times } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { opaServer, postern, withServers } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'Ten times the size';
export const method = `\`rbac\` with 100,000 users and \`routes\` with 20,000 rules, beside their usual sizes. Load time runs from the start of the
process until it is healthy, and is measured once.`;

function contenderFor(name, scale) {
  const workload = generateWorkloads({ seed, scale }).find((other) => other.name === name);
  const paths = [writeWorkload(workload, join(scratch, `scale-${scale}`))];
  return { ...postern(paths), paths, traffic: trafficOf(workload) };
}

export function measure() {
  return measureEach([{ name: 'rbac' }, { name: 'routes' }], async ({ name }) => {
    const readyMs = {};
    const check = ({ usual, large }) =>
      withServers({ opa: opaServer(large.paths) }, ({ opa }) => {
        Object.assign(readyMs, { usual: usual.readyMs, large: large.readyMs, opa: opa.readyMs });
        return requireEqualAnswers({ opa, large }, large.traffic);
      });
    const contenders = { usual: contenderFor(name, 1), large: contenderFor(name, 10) };
    return { ...(await compareRates(contenders, undefined, { check })), readyMs };
  });
}

export function table(rows) {
  return rows.map(({ name, usual, large, readyMs }) => ({
    Workload: `\`${name}\``,
    'Requests a second': rounded(usual.rate),
    'At ten times': rounded(large.rate),
    'Load, ms': rounded(readyMs.usual),
    'Load at ten times': rounded(readyMs.large),
    "OPA's load at ten times": rounded(readyMs.opa),
  }));
}

export function targets(rows) {
  const rate = atLeast(0.8, percent, ({ usual, large }) => large.rate / usual.rate);
  const load = atMost(10, times, ({ readyMs }) => readyMs.large / readyMs.usual);
  return [
    targetForEach('Ten times the rules or users, of the usual rate', '80%', rows, rate),
    targetForEach('Ten times the rules or users, load time', 'At most 10×', rows, load),
  ];
}
