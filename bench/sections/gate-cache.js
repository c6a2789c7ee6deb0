import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { readFacts } from '#postern/gate/facts.js';
import { MergeGate } from '#postern/gate/merge-gate.js';
import { approval, email, shippedGate } from '../../test/support/gates.js';
import { rounded } from '../support/figures.js';

export const title = 'The gate cache';
export const method = `In process, 1,000 repositories with the four shipped gates each: how far the heap grows, and the milliseconds of CPU time
for a verdict that must compile its gates and for one that need not.`;

const REPOS = 1000;
const MIB = 2 ** 20;
/** The last holds them all, to show what the bound saves. */
const SIZES_MIB = [64, 4096];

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
  globalThis.gc();
  return process.memoryUsage().heapUsed / MIB;
}

async function cpuMsToJudge(gate, repos) {
  const before = process.cpuUsage();
  for (const repo of repos) {
    const { mergeable, policies } = await gate.judge(mainOf(repo), { repo, branch: 'topic', facts });
    assert.ok(mergeable && policies.length === gates.length);
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / repos.length;
}

async function measureSize(sandbox, repos, sizeMib) {
  const gate = new MergeGate(sandbox, { gateCacheBytes: sizeMib * MIB });
  const before = await heapMib();
  const missMs = await cpuMsToJudge(gate, repos);
  const growthMib = (await heapMib()) - before;
  const hitMs = await cpuMsToJudge(
    gate,
    repos.map((_, at) => repos.at(-1 - (at % 10))),
  );
  assert.ok(growthMib <= sizeMib, `the heap grew by ${growthMib} MiB, past the bound of ${sizeMib}`);
  return { sizeMib, growthMib, missMs, hitMs };
}

export async function measure() {
  const sandbox = new Sandbox();
  const repos = Array.from({ length: REPOS }, (_, at) => `repo${at}`);
  await cpuMsToJudge(new MergeGate(sandbox, { gateCacheBytes: 1 }), repos.slice(0, 100));
  const rows = [];
  for (const size of SIZES_MIB) rows.push(await measureSize(sandbox, repos, size));
  return rows;
}

export function table(rows) {
  return rows.map(({ sizeMib, growthMib, missMs, hitMs }) => ({
    '`--gate-cache-size`': `${sizeMib} MiB`,
    'Heap growth, MiB': rounded(growthMib),
    Miss: rounded(missMs),
    Hit: rounded(hitMs),
  }));
}
