import { join } from 'node:path';
import { rounded, times } from '../support/figures.js';
import { rounds } from '../support/options.js';
import { compareStarts, opaServer, parseOnly, postern } from '../support/servers.js';

export const title = 'Starting and idling';
export const method = 'With one small policy: the time until `/health` answers, and the memory then.';

const NAMES = { opa: 'OPA', postern: 'Postern', parseOnly: 'Parse-only' };

export function measure() {
  const paths = [join(import.meta.dirname, '../workloads/rbac.rego')];
  return compareStarts({ opa: opaServer(paths), postern: postern(paths), parseOnly }, rounds);
}

export function table(figures) {
  return Object.entries(figures).map(([key, { readyMs, residentMb }]) => ({
    Server: NAMES[key],
    'Ready, ms': rounded(readyMs),
    'Resident, MB': rounded(residentMb),
  }));
}

export function targets(figures) {
  const { residentMb, readyMs } = figures.postern;
  const ratio = readyMs / figures.parseOnly.readyMs;
  return [
    {
      measure: 'Idle memory',
      target: 'Under 100 MB',
      result: `${Math.round(residentMb)} MB`,
      isMet: residentMb < 100,
    },
    {
      measure: "Time to start, against the parse-only server's",
      target: 'Under 2×',
      result: times(ratio),
      isMet: ratio < 2,
    },
  ];
}
