// The heap of 1,000 repositories, each with the four shipped gates, at several sizes of the gate cache. In process.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { readFacts } from '#postern/gate/facts.js';
import { MergeGate } from '#postern/gate/merge-gate.js';
import { approval, email, shippedGate } from '../test/support/gates.js';

const REPOS = 1000;
const MIB = 2 ** 20;
/** The last holds them all, to show what the bound saves. */
const SIZES_MIB = [16, 64, 4096];

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

const gates = ['approval', 'checks', 'no_drafts', 'owners'].flatMap((name) =>
  Object.entries(shippedGate(name)),
);
const facts = readFacts({
  changed_paths: ['team3/a.md'],
  reviews: [approval('owner3')],
  check_runs: ['ci/build', 'ci/test'].map((name) => ({ check_name: name, status: 'passed' })),
});

/** Each repository has text of its own, as it would if it were read from git. */
const mainOf = (repo) => ({
  revision: '1',
  readFiles: async () => ({
    gates: gates.map(([name, text]) => ({ name, text: `# ${repo}\n${text}`, version: 1 })),
    owners: new Map(Array.from({ length: 20 }, (_, at) => [`team${at}/OWNERS`, email(`owner${at}`)])),
  }),
});

async function heapMib() {
  await setImmediate();
  collect();
  return process.memoryUsage().heapUsed / MIB;
}

async function cpuMsToJudge(gate, repos) {
  const before = process.cpuUsage();
  for (const repo of repos) {
    const { mergeable, policies } = await gate.judge(mainOf(repo), { repo, branch: 'topic', facts });
    assert.ok(mergeable && policies.length === gates.length);
  }
  const { user, system } = process.cpuUsage(before);
  return Number(((user + system) / 1000 / repos.length).toFixed(2));
}

const sandbox = new Sandbox();
const repos = Array.from({ length: REPOS }, (_, at) => `repo${at}`);
await cpuMsToJudge(new MergeGate(sandbox, { gateCacheBytes: 1 }), repos.slice(0, 100));

async function measure(size) {
  const gate = new MergeGate(sandbox, { gateCacheBytes: size * MIB });
  const before = await heapMib();
  const missMs = await cpuMsToJudge(gate, repos);
  const growth = (await heapMib()) - before;
  const hitMs = await cpuMsToJudge(
    gate,
    repos.map((_, at) => repos.at(-1 - (at % 10))),
  );
  assert.ok(growth <= size, `the heap grew by ${growth} MiB, past the bound of ${size}`);
  return { 'heap growth, MiB': Math.round(growth), 'miss, CPU ms': missMs, 'hit, CPU ms': hitMs };
}

const rows = {};
for (const size of SIZES_MIB) rows[`--gate-cache-size ${size}MiB`] = await measure(size);
console.table(rows);
await sandbox.close();
