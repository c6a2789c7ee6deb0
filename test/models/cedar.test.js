import t from 'tap';
import { createCedarModel } from '#postern/models/cedar/cedar-model.js';
import { EntityIndex } from '#postern/models/cedar/entities.js';
import { compileCedar } from '#postern/models/cedar/policy-set.js';
import { compileModelPolicies } from '#postern/models/policies.js';
import { parseJson } from '#postern/value/parse-json.js';
import { seededRandom } from '../support/random.js';
import { decide, problemsOf } from './ask.js';

const compile = (text, schema) =>
  compileCedar([{ name: 'a.cedar', text }, ...(schema ? [{ name: 'a.cedarschema', text: schema }] : [])]);
const modelOf = (...texts) => createCedarModel(compile(...texts));
const when = (condition, effect = 'permit') =>
  `${effect} (principal, action, resource) when { ${condition} };\n`;

const uid = (id, type = 'U') => ({ type, id });
const reference = (id) => ({ __entity: uid(id) });
const entity = (id, attrs = {}, parents = []) => ({
  uid: uid(id),
  attrs,
  parents: parents.map((parent) => uid(parent)),
});
const request = (more) => ({
  principal: uid('ann'),
  action: uid('view', 'Action'),
  resource: uid('doc'),
  ...more,
});

t.test('a forbid that fails denies, and a permit that fails is skipped', async (t) => {
  const model = modelOf(
    `@id("all") ${when('true')} ${when('context.extra')} @id("ban") ${when('context.banned', 'forbid')}`,
  );
  for (const [context, code, policies, failed] of [
    [{ banned: false, extra: true }, 'permitted', ['all', 'policy1'], []],
    [{ banned: false }, 'permitted', ['all'], ['policy1']],
    [{ banned: true, extra: true }, 'forbidden', ['ban'], []],
    [{ extra: true }, 'forbid_failed', ['ban'], ['ban']],
  ]) {
    const decision = decide(model, request({ context }));
    t.strictSame(
      [decision.allow, decision.code, decision.policies, decision.errors.map(({ policy }) => policy)],
      [code === 'permitted', code, policies, failed],
    );
  }
  t.has(decide(modelOf('// nothing'), request()), { allow: false, code: 'no_permit' });
  t.has(decide(createCedarModel(), request()), { allow: false, code: 'no_policy' });
});

t.test('entities come from the input, or else from the data', async (t) => {
  const model = modelOf('permit (principal in U::"org", action, resource);');
  const data = { cedar: { entities: [entity('ann', {}, ['team']), entity('team', {}, ['org'])] } };
  for (const principal of [uid('ann'), reference('ann'), 'U::"ann"']) {
    t.equal(decide(model, request({ principal }), { data }).allow, true);
  }
  t.equal(decide(model, request({ entities: [] }), { data }).allow, false);
});

t.test('a schema checks requests, and gives references and action groups their meaning', async (t) => {
  const model = modelOf(
    'permit (principal, action in Action::"reads", resource) when { resource.owner.active };',
    'entity U { owner: U, active: Bool }; action reads; action view in [reads] appliesTo { principal: U, resource: U };',
  );
  const entities = [
    entity('doc', { owner: uid('bo'), active: false }),
    entity('bo', { owner: uid('bo'), active: true }),
  ];
  t.equal(decide(model, request({ entities })).allow, true);
  t.has(decide(model, request({ entities, principal: uid('x', 'Robot') })), {
    allow: false,
    code: 'invalid_input',
  });
});

t.test('input of the wrong shape denies, and leaves Cedar working', async (t) => {
  const model = modelOf(when('true'));
  for (const [more, reason] of [
    [{ principal: 'ann' }, /^input.principal must/],
    [{ action: null }, /^input.action must/],
    [{ resource: uid('\ud800') }, /^input.resource must/],
    [{ context: [] }, /^input.context must/],
    [{ context: parseJson('{"n": 9007199254740993}') }, /^input.context must/],
    [{ context: parseJson(`${'{"a":'.repeat(200)}1${'}'.repeat(200)}`) }, /^input.context must be nested/],
    [{ context: { a: null } }, /context/],
    [{ entities: {} }, /^input.entities must/],
    [{ entities: [{ ...entity('ann'), uid: uid('ann', 'U ') }] }, /^input.entities\[0\].uid must/],
    [{ entities: [{ ...entity('ann'), parents: ['banned'] }] }, /entity/],
    [{ entities: [entity('ann'), entity('ann', {}, ['banned'])] }, /duplicate/],
    [
      { entities: Array.from({ length: 2000 }, (_, at) => entity(at ? `${at}` : 'ann', {}, [`${at + 1}`])) },
      /links to ancestors/,
    ],
  ]) {
    t.match(decide(model, request(more)), { allow: false, code: 'invalid_input', reason });
  }
  t.match(
    problemsOf(() => compile(when(`${'('.repeat(5000)}true${')'.repeat(5000)}`))),
    [/^1:1: Cedar failed/],
  );
  t.equal(decide(model, request()).allow, true);
});

t.test('integers past 2^53 in a policy stay exact', async (t) => {
  t.equal(decide(modelOf(when('9007199254740993 - 9007199254740992 == 1')), request()).allow, true);
});

t.test('only what a request can reach is passed', async (t) => {
  const crowd = Array.from({ length: 1000 }, (_, at) =>
    entity(`${at}`, { boss: reference(`${at + 1}`), friend: reference('500'), all: [reference('501')] }, [
      'org',
    ]),
  );
  const { reach } = compile(when('principal.boss in U::"700" && principal.all.contains(U::"701")'));
  const passed = new EntityIndex([...crowd, entity('org')], 'entities').reachableFrom([uid('0')], {}, reach);
  t.strictSame(
    passed.map(({ uid }) => uid.id),
    ['0', '1', '2', 'org'],
  );
});

t.test('random policies decide alike on the reachable entities and on all', async (t) => {
  const { below, chance, pick, times } = seededRandom(11);
  const anyId = () => `${below(30)}`;
  const term = (depth) => {
    if (depth === 0)
      return pick(['principal', 'resource', 'context.who', 'context.box.who', `U::"${anyId()}"`]);
    const inner = term(depth - 1);
    return pick([
      () => `${inner}.boss`,
      () => `${inner}["box"].who`,
      () => `${inner}.getTag("t")`,
      () => `{ "in": ${inner} }["in"]`,
      () => `(if ${test(0)} then ${inner} else ${term(0)})`,
    ])();
  };
  const test = (depth) => {
    const [left, right] = [term(below(depth + 1)), term(below(depth + 1))];
    return pick([
      `${left} in ${right}`,
      `${left} is U in [${right}]`,
      `${left}.flag`,
      `${left} has boss.boss.rare`,
      `${left}.hasTag("rare")`,
    ]);
  };
  const rare = (value) => (chance(0.5) ? { rare: value } : {});
  const entities = times(30, (at) => ({
    ...entity(`${at}`, {
      boss: reference(anyId()),
      box: { who: reference(anyId()) },
      flag: chance(0.5),
      ...rare(1),
    }),
    parents: at === 0 ? [] : times(2, () => uid(`${below(at)}`)),
    tags: { t: reference(anyId()), ...rare(1) },
  }));
  const differences = [];
  let allows = 0;
  for (const text of times(250, () => when(test(3)))) {
    const policies = compile(text);
    const context = { who: reference(anyId()), box: { who: reference(anyId()) } };
    const input = request({ principal: uid(anyId()), resource: uid(anyId()), context, entities });
    const { allow, errors } = decide(createCedarModel(policies), input);
    if (errors.length > 0 || allow !== (policies.authorizer.authorize(input).response.decision === 'allow'))
      differences.push(text);
    if (allow) allows++;
  }
  t.strictSame(differences, []);
  t.ok(allows > 50 && allows < 200);
});

t.test('errors give the file, the line and the column', async (t) => {
  const SCHEMA = 'entity U;\naction view appliesTo { principal: U, resource: U };';
  for (const [text, schema, expected] of [
    [
      `// é;\n${when('"é;" == 1 +')}${when('true')}permit (who);`,
      undefined,
      [/^2:57: unexpected token `}`/, /^4:\d+: /],
    ],
    [`${when('true')}forbid (principal, action, resource)`, undefined, [/^2:\d+: unexpected end/]],
    [
      `@id("a") ${when('true')}@id("a") ${when('true', 'forbid')}`,
      undefined,
      [/^2:1: the policy id "a" is repeated/],
    ],
    ['permit (principal == ?principal, action, resource);', undefined, [/^1:\d+: .*template/]],
    [when('true') + when('principal.age > 1'), SCHEMA, [/^2:45: .*attribute `age`/]],
    [when('true'), `${SCHEMA}\nentity V { a: Missing };`, [/^3:15: .*Missing/]],
  ]) {
    t.match(
      problemsOf(() => compile(text, schema)),
      expected,
      text,
    );
  }
});

t.test('the faults of all files come at once, and an unchanged policy is kept', async (t) => {
  const cedar = (text) => [{ name: 'a.cedar', text }];
  t.throws(
    () => compileModelPolicies({ cedar: cedar('x'), branchPolicy: { name: 'b.yaml', text: 'version: 2' } }),
    {
      message: /^a\.cedar:1:.*\nb\.yaml:1:10: version must be the number 1$/,
    },
  );
  const first = compileModelPolicies({ cedar: cedar(when('true')) });
  t.equal(compileModelPolicies({ cedar: cedar(when('true')) }, first).cedar, first.cedar);
  const second = compileModelPolicies({ cedar: cedar(when('false')) }, first);
  t.strictSame(
    [first, second, first].map((each) => decide(createCedarModel(each.cedar), request()).allow),
    [true, false, true],
  );
});
