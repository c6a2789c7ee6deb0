import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import { trafficOf } from '../support/answers.js';
import { atLeast, rounded, targetForEach, times } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { opaServer, postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'With decision logs';
export const method = `Requests a second on the two workloads where OPA comes closest. Postern has \`--decision-log-file\`, and OPA has
\`decision_logs.console\` with its standard error in a file.`;

export function measure() {
  const workloads = generateWorkloads({ seed }).filter(({ name }) => ['folders', 'routes'].includes(name));
  return measureEach(workloads, async (workload) => {
    const folder = writeWorkload(workload, scratch);
    const logs = { opa: `${folder}.opa.log`, postern: `${folder}.postern.log` };
    const contenders = {
      opa: { ...opaServer(['--set=decision_logs.console=true', folder]), stderrFile: logs.opa },
      postern: postern([`--decision-log-file=${logs.postern}`, folder]),
    };
    const traffic = trafficOf(workload);
    const figures = await compareRates(contenders, traffic);
    for (const [key, file] of Object.entries(logs)) {
      assert.ok(statSync(file).size > figures[key].rate * traffic.bodies[0].length, `${key} logs its inputs`);
      rmSync(file);
    }
    return figures;
  });
}

const overOpa = (row) => row.postern.rate / row.opa.rate;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    OPA: rounded(row.opa.rate),
    Postern: rounded(row.postern.rate),
    'Against OPA': times(overOpa(row)),
  }));
}

export function targets(rows) {
  return [targetForEach('With decision logs to a file, against OPA', '3×', rows, atLeast(3, times, overOpa))];
}
