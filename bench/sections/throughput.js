import { trafficOf } from '../support/answers.js';
import { atLeast, geometricMean, percent, rounded, targetForEach, times } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { opaServer, parseOnly, postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'Requests a second';
export const method = `Rego source over HTTP. The parse-only route is Fastify parsing the same bodies and answering \`true\`. Postern can pass it
because of [the shortcut](deployment.md#the-shortcut); the rate without that is what other requests get.`;

const LIGHT = ['rbac', 'routes'];

export function measure() {
  return measureEach(generateWorkloads({ seed }), (workload) => {
    const paths = [writeWorkload(workload, scratch)];
    const throughFastify = postern([...paths, '--http-shortcut=false']);
    const contenders = { opa: opaServer(paths), postern: postern(paths), throughFastify, parseOnly };
    return compareRates(contenders, trafficOf(workload));
  });
}

const overOpa = (row) => row.postern.rate / row.opa.rate;
const ofParseOnly = (row) => row.postern.rate / row.parseOnly.rate;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    OPA: rounded(row.opa.rate),
    Postern: rounded(row.postern.rate),
    'Without the shortcut': rounded(row.throughFastify.rate),
    'Parse-only': rounded(row.parseOnly.rate),
    'Against OPA': times(overOpa(row)),
    'Of parse-only': percent(ofParseOnly(row)),
    "Postern's CPU µs a request": rounded(row.postern.cpuMicroseconds),
  }));
}

export function targets(rows) {
  const overall = geometricMean(rows.map(overOpa));
  const light = rows.filter(({ name }) => LIGHT.includes(name));
  const others = rows.filter((row) => !light.includes(row));
  return [
    targetForEach('Requests a second against OPA, each workload', '3×', rows, atLeast(3, times, overOpa)),
    { measure: 'The same, geometric mean', target: '6×', result: times(overall), isMet: overall >= 6 },
    targetForEach(
      'Of the parse-only route, `rbac` and `routes`',
      '70%',
      light,
      atLeast(0.7, percent, ofParseOnly),
    ),
    targetForEach('Of the parse-only route, the others', '40%', others, atLeast(0.4, percent, ofParseOnly)),
  ];
}
