import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { answersOf, trafficOf } from '../support/answers.js';
import { percent, rounded } from '../support/figures.js';
import { scratch, seed } from '../support/options.js';
import { compareStarts, opaServer, postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = '50 MB of data';
export const method =
  '`rbac` with a million users in one `data.json`. Memory is read after 200 decisions. Medians of three starts.';

function prepare() {
  const workload = generateWorkloads({ seed, scale: 100 }).find(({ name }) => name === 'rbac');
  return { folder: writeWorkload(workload, scratch), traffic: trafficOf(workload) };
}

export async function measure() {
  const { folder, traffic } = prepare();
  assert.ok(statSync(join(folder, 'data.json')).size >= 50e6);
  let expected;
  return compareStarts({ opa: opaServer([folder]), postern: postern([folder]) }, 3, async (server) => {
    const answers = await answersOf(server, traffic);
    assert.deepEqual(answers, (expected ??= answers));
  });
}

export function table(figures) {
  return Object.entries({ OPA: figures.opa, Postern: figures.postern }).map(([name, start]) => ({
    Server: name,
    'Ready, ms': rounded(start.readyMs),
    'Resident, MB': rounded(start.residentMb),
    'Peak, MB': rounded(start.peakMb),
  }));
}

export function targets(figures) {
  const [memory, time] = ['residentMb', 'readyMs'].map((key) => figures.postern[key] / figures.opa[key]);
  return [
    {
      measure: "50 MB of data, memory as a share of OPA's",
      target: 'Under 100%',
      result: percent(memory),
      isMet: memory < 1,
    },
    {
      measure: "50 MB of data, time to start as a share of OPA's",
      target: 'At most 100%',
      result: percent(time),
      isMet: time <= 1,
    },
  ];
}
