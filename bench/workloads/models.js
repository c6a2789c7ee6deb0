import { DEFAULT_ACTIONS } from '#postern/models/forge/actions.js';
import { ACTIONS_OF_FIELD, BRANCH_FIELDS, SCOPES } from '#postern/models/omnigraph/rules.js';
import { seededRandom } from '../../test/support/random.js';
import { table } from './generate.js';

const ROLES = ['staff', 'design', 'site', 'auditors'];
const FOLDERS = ['Plant', 'Civil', 'Specs', 'Working', 'Drawings', 'Reviews', 'Vendor', 'Issued'];

/** Questions about a file five folders deep, each with the six levels of its chain. */
function cascade({ below, chance, pick, times }) {
  const domain = () => pick(['example.com', 'example.org', 'vendor.example']);
  const email = () => `user${below(40)}@${domain()}`;
  const pattern = () => (chance(0.25) ? `*@${domain()}` : email());
  const principal = () => (chance(0.3) ? pick(ROLES) : pattern());
  const entry = () => [principal(), pick(['r', 'r', 'rc', 'rw', 'rwcd', 'rwcda', ''])];
  const acl = () => ({
    permissions: Object.fromEntries(times(1 + below(4), entry)),
    ...(chance(0.05) && { inherit: false }),
  });

  function question() {
    const roles = Object.fromEntries(ROLES.map((role) => [role, { members: times(3, pattern) }]));
    const levels = [{ admins: [email()], roles, acl: acl() }, ...times(5, () => ({ acl: acl() }))];
    return {
      user: { email: email(), is_active_admin: false },
      action: pick(['read', 'read', 'read', 'write', 'create', 'delete', 'admin']),
      path: `/${times(5, () => pick(FOLDERS)).join('/')}/sheet-${below(1000)}.pdf`,
      policy_chain: { has_any_file: true, levels },
    };
  }

  return { name: 'zddc', file: 'data.json', content: {}, question };
}

/** 1,000 repositories with 10 collaborators each, whose roles are looked up in the data. */
function forge({ below, chance, pick }) {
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
    name: 'forge',
    file: 'data.json',
    content: { forge: { collaborators } },
    question: () => question(below(1000)),
  };
}

/** 40 rules for 200 actors in 10 groups. Branch names hardly repeat. */
function branches({ below, chance, pick, times }) {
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
    name: 'omnigraph',
    file: 'branch-policy.yaml',
    content,
    question: () => question(pick(BRANCH_FIELDS)),
  };
}

/** For each built-in model, a file to load, the path to ask and 2,000 inputs. */
export function generateModelWorkloads({ seed }) {
  const random = seededRandom(seed);
  return [cascade, forge, branches].map((describe) => {
    const { question, ...workload } = describe(random);
    return { ...workload, path: [workload.name, 'access', 'allow'], inputs: random.times(2000, question) };
  });
}
