import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { requireEqualAnswers, send, trafficOf } from '../support/answers.js';
import { percentile, rounded } from '../support/figures.js';
import { warmUp } from '../support/load.js';
import { scratch, seed } from '../support/options.js';
import { loadAtRate } from '../support/paced-load.js';
import { opaCommand, opaServer, postern, withServers } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

const RATE = 1000;
const SECONDS = 4;

export const title = 'Changes under load';
export const method = `\`rbac\` at ${rounded(RATE)} requests a second for ${SECONDS} seconds, while its policy or data keeps changing. The pause is the longest that any
request waited, in milliseconds. The bundle comes from a server that is polled every second, and has \`rbac\`'s data and the 2,000 rules of \`routes\`.`;

async function underLoad(server, traffic) {
  const { latenciesMs, failures } = await loadAtRate(server, traffic, RATE, SECONDS);
  return { failures, pauseMs: percentile(latenciesMs, 1) };
}

async function whileWriting(server, traffic, { path, body, everyMs }) {
  let isLoaded = true;
  const load = underLoad(server, traffic).finally(() => (isLoaded = false));
  while (isLoaded) await Promise.all([send(server, 'PUT', path, body), sleep(everyMs)]);
  return load;
}

/** Two revisions, which differ in both policy and data. */
function buildBundles(rbac, routes) {
  return [0, 1].map((revision) => {
    const folder = writeWorkload({ ...rbac, data: { ...rbac.data, revision } }, join(scratch, 'bundle'));
    writeFileSync(join(folder, 'routes.rego'), `${routes.policy}\nrevision := ${revision}\n`);
    execFileSync(opaCommand(), ['build', '-b', '.', '-o', `${folder}.tar.gz`], { cwd: folder });
    return readFileSync(`${folder}.tar.gz`);
  });
}

async function whileSwapping(contenderFor, traffic, bundles) {
  let downloads = 0;
  let isSwapping = false;
  const origin = createServer((request, reply) => {
    if (request.headers['if-none-match'] && !isSwapping) return reply.writeHead(304).end();
    reply.writeHead(200, { etag: `"${++downloads}"` }).end(bundles[downloads % 2]);
  });
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  const config = join(scratch, 'config.json');
  const services = { origin: { url: `http://127.0.0.1:${origin.address().port}` } };
  const polling = { min_delay_seconds: 1, max_delay_seconds: 1 };
  writeFileSync(config, JSON.stringify({ services, bundles: { main: { service: 'origin', polling } } }));
  const contender = { ...contenderFor([`--config-file=${config}`]), healthPath: '/health?bundles' };
  return withServers({ server: contender }, async ({ server }) => {
    await warmUp({ server }, traffic);
    isSwapping = true;
    const figures = await underLoad(server, traffic);
    assert.ok(downloads > 1, `${server.name} fetched a new bundle`);
    return figures;
  }).finally(() => origin.close());
}

export async function measure() {
  const [rbac, routes] = generateWorkloads({ seed }).filter(({ name }) => ['rbac', 'routes'].includes(name));
  const traffic = trafficOf(rbac);
  const bundles = buildBundles(rbac, routes);
  const opa = await whileSwapping(opaServer, traffic, bundles);
  const rows = [{ name: 'A new bundle', opa, postern: await whileSwapping(postern, traffic, bundles) }];

  const writes = {
    'One user, 50 times a second': { path: '/v1/data/user_roles/user1', body: '["role1"]', everyMs: 20 },
    'All 10,000 users, twice a second': {
      path: '/v1/data/user_roles',
      body: JSON.stringify(rbac.data.user_roles),
      everyMs: 500,
    },
  };
  const paths = [writeWorkload(rbac, scratch)];
  await withServers({ opa: opaServer(paths), postern: postern(paths) }, async (servers) => {
    await requireEqualAnswers(servers, traffic);
    await warmUp(servers, traffic);
    for (const [name, write] of Object.entries(writes)) {
      const theirs = await whileWriting(servers.opa, traffic, write);
      rows.push({ name, opa: theirs, postern: await whileWriting(servers.postern, traffic, write) });
    }
  });
  return rows;
}

export function table(rows) {
  return rows.map((row) => ({
    Change: row.name,
    "OPA's pause": rounded(row.opa.pauseMs),
    "Postern's pause": rounded(row.postern.pauseMs),
    "OPA's failures": row.opa.failures,
    "Postern's failures": row.postern.failures,
  }));
}

export function targets(rows) {
  const failures = rows.reduce((sum, row) => sum + row.postern.failures, 0);
  const worst = (key) => `${rounded(Math.max(...rows.map((row) => row[key].pauseMs)))} ms`;
  const result = `${failures} failed; worst pause ${worst('postern')}, OPA's ${worst('opa')}`;
  return [
    {
      measure: 'Swapping a bundle or writing data under load',
      target: 'No failed request',
      result,
      isMet: failures === 0,
    },
  ];
}
