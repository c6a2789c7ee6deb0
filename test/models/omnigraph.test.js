import t from 'tap';
import { BranchPolicy } from '#postern/models/omnigraph/branch-policy.js';
import { createOmnigraphModel } from '#postern/models/omnigraph/omnigraph-model.js';
import { seededRandom } from '../support/random.js';
import { decide, problemsOf } from './ask.js';

const load = (text) => new BranchPolicy({ name: 'policy.yaml', text });

const POLICY = `version: 1
groups: {editors: [ann, bo], leads: [ann]}
protected_branches: [main, 1.10]
rules:
  - id: editors-change-drafts
    allow: {actors: {group: editors}, actions: [read, change], branch_scope: unprotected}
  - id: leads-merge
    allow: {actors: {group: leads}, actions: [branch_merge], target_branch_scope: protected}
  - id: all-leads-read
    allow: {actors: {group: leads}, actions: [read], branch_scope: any}
`;
const model = createOmnigraphModel(load(POLICY));

t.test('decisions', async (t) => {
  for (const [input, code, rule = null] of [
    [{ actor: 'bo', action: 'change', branch: 'draft' }, 'granted', 'editors-change-drafts'],
    [{ actor: 'bo', action: 'change', branch: 'Main' }, 'granted', 'editors-change-drafts'],
    [{ actor: 'ann', action: 'read', branch: 'draft' }, 'granted', 'all-leads-read'],
    [{ actor: 'ann', action: 'read' }, 'granted', 'all-leads-read'],
    [{ actor: 'ann', action: 'branch_merge', branch: 'x', target_branch: 'main' }, 'granted', 'leads-merge'],
    [{ actor: 'ann', action: 'branch_merge', branch: 'main' }, 'no_rule'],
    [{ actor: 'bo', action: 'change', branch: 'main' }, 'no_rule'],
    [{ actor: 'bo', action: 'change', branch: '1.10' }, 'no_rule'],
    [{ actor: 'bo', action: 'change', branch: null }, 'no_rule'],
    [{ actor: 'bo', action: 'change', branch: 'main ' }, 'invalid_branch'],
    [{ actor: 'ann', action: 'read', target_branch: '' }, 'invalid_branch'],
    [{ actor: 'ann', action: 'constructor' }, 'unknown_action'],
    [{ actor: 'leads', action: 'read' }, 'unknown_actor'],
    [{ actor: '', action: 'read' }, 'no_actor'],
    [{ action: 'read' }, 'no_actor'],
    [{ actor: ['ann'], action: 'read' }, 'invalid_input'],
    [{ actor: 'ann', action: 'read', branch: 7 }, 'invalid_input'],
    [{ actor: 'ann' }, 'invalid_input'],
  ]) {
    t.has(
      decide(model, input),
      { allow: code === 'granted', code, matched_rule: rule },
      JSON.stringify(input),
    );
  }
  t.has(decide(createOmnigraphModel(), { actor: 'ann', action: 'read' }), {
    allow: false,
    code: 'no_policy',
  });
});

t.test('the actor comes from the credential, unless the caller may delegate', async (t) => {
  for (const [supplied, mayDelegate, actor] of [
    ['ann', false, 'bo'],
    [7, false, 'bo'],
    ['ann', true, 'ann'],
    [null, true, 'bo'],
  ]) {
    const decision = decide(
      model,
      { actor: supplied, action: 'read' },
      { caller: { actor: 'bo', mayDelegate } },
    );
    t.has(decision, { actor, allow: actor === 'ann' });
  }
});

t.test('remembered answers equal a plain reading of random rules', async (t) => {
  const { pick, times, below } = seededRandom(5);
  const KINDS = [
    [undefined, ['read', 'branch_merge', 'admin', 'invoke_query', 'graph_list']],
    ['branch', ['read', 'export', 'change']],
    ['target_branch', ['schema_apply', 'branch_create', 'branch_delete', 'branch_merge']],
  ];
  const groups = { a: ['ann', 'bo', 'cy'], b: ['ann'], c: ['di', 'ann'] };
  const rules = times(14, (at) => {
    const [field, actions] = pick(KINDS);
    const scope = pick(['any', 'protected', 'unprotected']);
    return {
      id: `${below(10)}-${at}`,
      group: pick(['a', 'b', 'c']),
      actions: [pick(actions), pick(actions)],
      field,
      scope,
    };
  });
  const written = rules.map(({ id, group, actions, field, scope }) => ({
    id,
    allow: { actors: { group }, actions, ...(field && { [`${field}_scope`]: scope }) },
  }));
  const policy = createOmnigraphModel(
    load(JSON.stringify({ version: 1, groups, protected_branches: ['main'], rules: written })),
  );
  const holds = (scope, name) =>
    scope === 'any' || (name !== null && (name === 'main') === (scope === 'protected'));
  const branch = () => pick([null, 'main', 'draft']);
  const inputs = times(2000, () => ({
    actor: pick(['ann', 'bo', 'cy', 'di']),
    action: pick(pick(KINDS)[1]),
    branch: branch(),
    target_branch: branch(),
  }));
  const expected = (input) =>
    rules
      .filter(({ group, actions }) => groups[group].includes(input.actor) && actions.includes(input.action))
      .filter(({ field, scope }) => !field || holds(scope, input[field]))
      .map(({ id }) => id)
      .toSorted()[0] ?? null;
  t.strictSame(
    inputs.filter((input) => decide(policy, input).matched_rule !== expected(input)),
    [],
  );
});

t.test('an alias stands for its anchor', async (t) => {
  const policy = load(POLICY.replace('[ann, bo], leads: [ann]', '&all [ann, bo], leads: *all'));
  t.strictSame(policy.groupsOf('bo'), ['editors', 'leads']);
});

t.test('names stay data', async (t) => {
  const group = 'g", action, resource); permit(principal in Group::"x\\';
  const policy = load(
    JSON.stringify({
      version: 1,
      groups: { [group]: ['a"b'], ['__proto__']: ['constructor'], x: ['eve'] },
      rules: [
        { id: '");//', allow: { actors: { group }, actions: ['admin'] } },
        { id: '__proto__', allow: { actors: { group: '__proto__' }, actions: ['read'] } },
      ],
    }),
  );
  t.equal(policy.decide({ actor: 'a"b', action: 'admin' }).matched_rule, '");//');
  t.equal(policy.decide({ actor: 'constructor', action: 'read' }).matched_rule, '__proto__');
  t.equal(policy.decide({ actor: 'eve', action: 'admin' }).allow, false);
  t.match(policy.toCedar(), 'Group::"g\\", action');
});

t.test('each fault is reported with its line and column', async (t) => {
  for (const [from, to, ...expected] of [
    ['version: 1', 'version: 2', '1:10: version must be the number 1'],
    ['version: 1', 'version:\u00a01', '1:1: invalid YAML', '1:9: a tab or no-break space'],
    ['version: 1', '#', '2:1: the policy has no version'],
    ['protected_branches', 'protected', '3:1: unknown key "protected"'],
    [
      'branch_scope: any',
      'branch_scop: any',
      '10:54: unknown key "branch_scop" (did you mean branch_scope?)',
    ],
    ['branch_scope: any', 'branch_scope: ', '10:68: branch_scope must be text'],
    ['branch_scope: any', 'branch_scope', '10:54: branch_scope must be text'],
    ['branch_scope: any', 'branch_scope: all', '10:68: unknown branch_scope "all"'],
    [
      'branch_scope: any',
      'branch_scope: any, branch_scope: any',
      '10:73: the key "branch_scope" is repeated',
    ],
    ['branch_scope: any', 'branch_scope: any, target_branch_scope: any', '10:94: a rule cannot have both'],
    ['[read]', '[admin]', '10:47: the action admin does not fit branch_scope'],
    ['[branch_merge]', '[read]', '8:47: the action read does not fit target_branch_scope'],
    ['[read]', '[]', '10:46: the rule has no actions'],
    ['[read]', 'read', '10:46: actions must be a list'],
    ['[read]', '[raed]', '10:47: unknown action "raed" (did you mean read?)'],
    ['{group: editors}', '{group: editors, not: bo}', '6:38: unknown key "not"'],
    ['{group: editors}', '{group: toString}', '6:29: unknown group "toString"'],
    ['leads: [ann]', 'leads: []', '2:30: the group "leads" is empty'],
    ['[main,', '["main ",', '3:22: a protected branch must not be empty or have blanks'],
    ['all-leads-read', 'leads-merge', '9:9: the id "leads-merge" is repeated'],
    ['all-leads-read', '" "', '9:9: the id is blank'],
    ['rules:', '---\nrules:', '4:1: invalid YAML: the file must hold one document'],
    [/group: leads/g, 'group: lead', '8:29: unknown group "lead"', '10:29: unknown group "lead"'],
    [POLICY, '', '1:1: the policy has no version'],
  ]) {
    const found = problemsOf(() => load(POLICY.replace(from, to)));
    t.strictSame(
      found.map((problem, at) => problem.slice(0, expected[at]?.length)),
      expected,
      to,
    );
  }
});
