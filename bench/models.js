// The forge and branch models over HTTP, beside a Fastify route that only parses the same bodies. Needs wrk and taskset.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_ACTIONS } from '#postern/models/forge/actions.js';
import { ACTIONS_OF_FIELD, BRANCH_FIELDS, SCOPES } from '#postern/models/omnigraph/rules.js';
import { seededRandom } from '../test/support/random.js';
import { compare, printComparison, resultOf } from './support/load.js';
import { parseOnly, postern } from './support/servers.js';

const TARGET = 0.6;
const { below, chance, pick, times } = seededRandom(Number(process.argv[2] ?? 1));
const table = (count, entry) => Object.fromEntries(times(count, entry));

/** 1,000 repositories with 10 collaborators each, whose roles are looked up in the data. */
function forge() {
  const role = () => pick(['read', 'triage', 'write', 'maintain', 'admin']);
  const collaborators = table(1000, (id) => [id, table(10, (at) => [id + at, role()])]);
  const question = (id) => ({
    actor: chance(0.1)
      ? null
      : { id: id + below(20), is_suspended: chance(0.02), is_site_admin: chance(0.02) },
    action: pick([...DEFAULT_ACTIONS.keys()]),
    repo: {
      id,
      owner_id: id,
      visibility: pick(['public', 'private']),
      archived: chance(0.05),
      deleted: false,
    },
  });
  return {
    model: 'forge',
    file: 'data.json',
    content: { forge: { collaborators } },
    question: () => question(below(1000)),
  };
}

/** 40 rules for 200 actors in 10 groups. Branch names hardly repeat. */
function branches() {
  const rule = (id, field) => ({
    id: `rule-${id}`,
    allow: {
      actors: { group: `group${below(10)}` },
      actions: [pick(ACTIONS_OF_FIELD[field])],
      [`${field}_scope`]: pick(SCOPES),
    },
  });
  const content = {
    version: 1,
    groups: table(10, (id) => [`group${id}`, times(30, () => `user${below(200)}`)]),
    protected_branches: ['main', 'release'],
    rules: times(40, (id) => rule(id, pick(BRANCH_FIELDS))),
  };
  const question = (field) => ({
    actor: `user${below(200)}`,
    action: pick(ACTIONS_OF_FIELD[field]),
    [field]: chance(0.3) ? 'main' : `topic/${below(100_000)}`,
  });
  return {
    model: 'omnigraph',
    file: 'branch-policy.yaml',
    content,
    question: () => question(pick(BRANCH_FIELDS)),
  };
}

async function measure({ model, file, content, question }, folder) {
  writeFileSync(join(folder, file), JSON.stringify(content));
  const bodies = times(2000, () => ({ input: question() }));
  const check = async (server) => {
    if (server.name === parseOnly.name) return;
    const codes = new Set();
    for (const body of bodies) codes.add((await resultOf(server, `/v1/data/${model}/access`, body)).code);
    assert.ok(
      codes.has('granted') && codes.size > 2 && !codes.has('invalid_input'),
      'questions are sound and varied',
    );
  };
  const contenders = [parseOnly, postern(`Postern, ${model}`, [join(folder, file)])];
  const results = await compare({ contenders, path: `/v1/data/${model}/access/allow`, bodies, check });
  printComparison(results);
  if (results[1].ratio >= TARGET) return;
  console.error(`Below the target of ${TARGET * 100}%.`);
  process.exitCode = 1;
}

const folder = mkdtempSync(join(tmpdir(), 'postern-bench-'));
try {
  for (const workload of [forge(), branches()]) await measure(workload, folder);
} finally {
  rmSync(folder, { recursive: true });
}
