import assert from 'node:assert/strict';
import { requireEqualAnswers, trafficOf } from '../support/answers.js';
import { atMost, median, percent, percentile, rounded, targetForEach } from '../support/figures.js';
import { loadFully, warmUp } from '../support/load.js';
import { measureEach, rounds, scratch, seed } from '../support/options.js';
import { loadAtRate } from '../support/paced-load.js';
import { alternate, opaServer, parseOnly, postern, withServers } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'Latency';
export const method = `Milliseconds at a fixed rate, half of the most that OPA serves. Requests go out on schedule whether or not earlier ones
have been answered, and each is timed from when it was due. The route that only parses shows how much of the p99 is the machine's own.`;

export function measure() {
  return measureEach(generateWorkloads({ seed }), (workload) => {
    const paths = [writeWorkload(workload, scratch)];
    const traffic = trafficOf(workload);
    return withServers({ opa: opaServer(paths), postern: postern(paths), parseOnly }, async (servers) => {
      await requireEqualAnswers(servers, traffic);
      await warmUp({ postern: servers.postern, parseOnly: servers.parseOnly }, traffic);
      const rate = (await loadFully(servers.opa, traffic)).rate / 2;
      const figures = await alternate(servers, rounds, async (server) => {
        const { latenciesMs, failures } = await loadAtRate(server, traffic, rate, 1);
        assert.equal(failures, 0);
        return {
          p50: median(latenciesMs),
          p90: percentile(latenciesMs, 0.9),
          p99: percentile(latenciesMs, 0.99),
        };
      });
      return { rate, ...figures };
    });
  });
}

const ofOpa = (row) => row.postern.p99 / row.opa.p99;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    'Requests a second': rounded(row.rate),
    'OPA p50': rounded(row.opa.p50),
    'Postern p50': rounded(row.postern.p50),
    'OPA p90': rounded(row.opa.p90),
    'Postern p90': rounded(row.postern.p90),
    'OPA p99': rounded(row.opa.p99),
    'Postern p99': rounded(row.postern.p99),
    'Parse-only p99': rounded(row.parseOnly.p99),
    "p99, of OPA's": percent(ofOpa(row)),
  }));
}

export function targets(rows) {
  const measured = "p99 at half of OPA's top rate, as a share of OPA's";
  return [targetForEach(measured, 'A third', rows, atMost(1 / 3, percent, ofOpa))];
}
