// The folder cascade over HTTP, beside a Fastify route that only parses the same bodies. Needs wrk and taskset.
import assert from 'node:assert/strict';
import { seededRandom } from '../test/support/random.js';
import { compare, printComparison, resultOf } from './support/load.js';
import { parseOnly, postern } from './support/servers.js';

const TARGET = 0.6;
const PATH = '/v1/data/zddc/access/allow';
const ROLES = ['staff', 'design', 'site', 'auditors'];
const FOLDERS = ['Plant', 'Civil', 'Specs', 'Working', 'Drawings', 'Reviews', 'Vendor', 'Issued'];

const random = seededRandom(Number(process.argv[2] ?? 1));
const domain = () => random.pick(['example.com', 'example.org', 'vendor.example']);
const email = () => `user${random.below(40)}@${domain()}`;
const pattern = () => (random.chance(0.25) ? `*@${domain()}` : email());
const principal = () => (random.chance(0.3) ? random.pick(ROLES) : pattern());
const entry = () => [principal(), random.pick(['r', 'r', 'rc', 'rw', 'rwcd', 'rwcda', ''])];
const acl = () => ({
  permissions: Object.fromEntries(random.times(1 + random.below(4), entry)),
  ...(random.chance(0.05) && { inherit: false }),
});

/** A question about a file five folders deep, with the six levels of its chain. */
function question() {
  const roles = Object.fromEntries(ROLES.map((role) => [role, { members: random.times(3, pattern) }]));
  const levels = [{ admins: [email()], roles, acl: acl() }, ...random.times(5, () => ({ acl: acl() }))];
  return {
    user: { email: email(), is_active_admin: false },
    action: random.pick(['read', 'read', 'read', 'write', 'create', 'delete', 'admin']),
    path: `/${random.times(5, () => random.pick(FOLDERS)).join('/')}/sheet-${random.below(1000)}.pdf`,
    policy_chain: { has_any_file: true, levels },
  };
}

const bodies = random.times(2000, () => ({ input: question() }));

async function check(server) {
  if (server.name === parseOnly.name) return;
  const decisions = [];
  for (const body of bodies.slice(0, 200))
    decisions.push(await resultOf(server, '/v1/data/zddc/access', body));
  assert.ok(!decisions.some(({ code }) => code === 'invalid_input'), 'every question is well formed');
  assert.equal(new Set(decisions.map(({ allow }) => allow)).size, 2, 'some are allowed and some denied');
}

const results = await compare({
  contenders: [parseOnly, postern('Postern, cascade')],
  path: PATH,
  bodies,
  check,
});
printComparison(results);
if (results[1].ratio < TARGET) {
  console.error(`Below the target of ${TARGET * 100}%.`);
  process.exitCode = 1;
}
