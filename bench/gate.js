// The shipped OWNERS gate on 5,000 changed paths and 500 OWNERS files, over HTTP, beside OPA. Needs opa and taskset.
// Postern also checks the role and the facts, finds the owners and gives a reason. OPA is handed the finished input.
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { approval, email, shippedGate } from '../test/support/gates.js';
import { opa } from '../test/support/oracle.js';
import { seededRandom } from '../test/support/random.js';
import { median } from './support/load.js';
import { postern, start } from './support/servers.js';

const TARGET = 10;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const ROUND_MS = 1000 * Number(process.env.BENCH_SECONDS ?? 3);
const POLICY = fileURLToPath(import.meta.resolve('../policies/gates/owners.rego'));
if (!opa) throw new Error('this benchmark needs opa on the PATH');

const random = seededRandom(Number(process.argv[2] ?? 1));
const numbered = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const folders = numbered(500, (at) => (at === 0 ? '' : `services/group${at % 20}/service${at}/`));
const owners = Object.fromEntries(
  folders.map((folder, at) => [folder, [email(`lead${at % 20}`), email(`developer${at}`)]]),
);
const paths = numbered(5000, (at) => {
  const within = random.pick(['', 'src/', 'src/api/', 'src/internal/store/', 'test/', 'docs/']);
  return `${folders[at % folders.length]}${within}file${at}.ts`;
});

/** One merge that every lead has approved, and one that lacks an approval. */
const merges = [20, 19].map((leads) => {
  const reviews = numbered(leads, (at) => approval(`lead${at}`, 7));
  return { facts: { changed_paths: paths, reviews, head_sequence: 7 }, expected: leads === 20 };
});

async function post(url, body) {
  const reply = await fetch(url, { method: 'POST', body });
  assert.equal(reply.status, 200);
  return reply.json();
}

const contenders = [
  {
    name: 'OPA',
    command: (port) => [
      opa,
      'run',
      '-s',
      '--skip-version-check',
      '--log-level=error',
      `--addr=127.0.0.1:${port}`,
      POLICY,
    ],
    path: '/v1/data/docstore/owners/allow',
    bodies: merges.map(({ facts }) => JSON.stringify({ input: { ...facts, owners } })),
    verdictOf: ({ result }) => result,
  },
  {
    ...postern('Postern', ['--store=memory']),
    path: '/repos/bench/-/branch/topic/status',
    bodies: merges.map(({ facts }) => JSON.stringify(facts)),
    verdictOf: ({ mergeable }) => mergeable,
  },
];

/** Milliseconds for each request, asked one after another. */
async function measure(server, { path, bodies, verdictOf }) {
  const [startedAt, cpuBefore] = [performance.now(), server.cpuMs()];
  let count = 0;
  while (performance.now() - startedAt < ROUND_MS) {
    for (const [at, body] of bodies.entries())
      assert.equal(verdictOf(await post(server.url + path, body)), merges[at].expected);
    count += bodies.length;
  }
  return { wall: (performance.now() - startedAt) / count, cpu: (server.cpuMs() - cpuBefore) / count };
}

const servers = [];
const rounds = [];
try {
  for (const contender of contenders) servers.push(await start(contender));
  const files = [
    ...Object.entries(shippedGate('owners')),
    ...folders.map((folder) => [`${folder}OWNERS`, owners[folder].join('\n')]),
  ].map(([path, content]) => ({ path, content }));
  await post(`${servers[1].url}/repos/bench/-/commit`, JSON.stringify({ branch: 'main', files }));
  while (rounds.length <= ROUNDS)
    rounds.push([await measure(servers[0], contenders[0]), await measure(servers[1], contenders[1])]);
} finally {
  await Promise.all(servers.map((server) => server.stop()));
}

// The first round warms up.
const medianOf = (figure) => Number(median(rounds.slice(1).map(figure)).toFixed(1));
const row = (clock) => ({
  'OPA, ms': medianOf(([theirs]) => theirs[clock]),
  'Postern, ms': medianOf(([, ours]) => ours[clock]),
  'times faster': medianOf(([theirs, ours]) => theirs[clock] / ours[clock]),
});
console.table({ 'by the clock': row('wall'), "by the server's CPU time": row('cpu') });
if (row('wall')['times faster'] < TARGET) {
  console.error(`Below the target of ${TARGET} times.`);
  process.exitCode = 1;
}
