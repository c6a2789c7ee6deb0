import t from 'tap';
import { createCascadeModel } from '#postern/models/cascade/cascade-model.js';
import { decide } from '../ask.js';
import { acl, ALLOWING_CODES, ANN, ask, CASES, grant, MALFORMED } from './cases.js';

const cascade = createCascadeModel();

for (const [topic, rows] of Object.entries(CASES)) {
  t.test(topic, async (t) => {
    for (const [what, input, expected, rules] of rows) {
      const { allow, code } = decide(createCascadeModel(rules), input);
      t.strictSame([allow, code], [ALLOWING_CODES.includes(expected), expected], what);
    }
  });
}

t.test('a malformed part denies, and is named', async (t) => {
  for (const [input, field] of [[undefined, 'input'], ...MALFORMED]) {
    const { allow, code, reason } = decide(cascade, input);
    t.strictSame([allow, code, reason.split(' must be ')[0]], [false, 'invalid_input', field]);
  }
});

t.test('the decision names the level, the principals and the verbs', async (t) => {
  const levels = [
    { roles: { staff: ['*@example.com'] }, title: 'unrelated' },
    acl({ staff: 'dr', [ANN]: 'w', 'bo@example.com': 'a' }),
    {},
  ];
  t.strictSame(decide(cascade, ask('write', '/a/b/c.pdf', levels)), {
    allow: true,
    code: 'granted',
    level: 1,
    principals: ['staff', ANN],
    reason: 'a matching entry grants the verb',
    verbs: 'rwd',
  });
  t.has(decide(cascade, ask('write', '/Issued/b', levels)), { allow: false, verbs: 'r' });
});

t.test('an unknown letter is reported', async (t) => {
  const told = [];
  const model = createCascadeModel({ onWarning: (message) => told.push(message) });
  const { warnings } = decide(model, ask('read', '/a', [{}, grant('rx')]));
  t.strictSame(warnings, [`level 1: acl.permissions["${ANN}"] has an unknown verb in "rx", so it denies`]);
  t.strictSame(told, warnings);
});

t.test('a new folder goes to its creator', async (t) => {
  const obligations = (path, levels, email = ANN) =>
    decide(cascade, ask(null, path, levels, { operation: 'mkdir', user: { email } })).obligations;
  const open = [acl({ '*': 'c' })];
  for (const parent of ['Incoming', 'Working', 'staging']) {
    t.strictSame(obligations(`/a//${parent}/new/`, open), [
      {
        type: 'write_file',
        path: `/a/${parent}/new/.zddc`,
        content: { created_by: ANN, acl: { permissions: { [ANN]: 'rwcda' } } },
      },
    ]);
  }
  t.equal(obligations('/Working/a/new', open), undefined, 'not further down');
  t.equal(obligations('/Working/new', [grant('r')]), undefined, 'not on a deny');
  t.equal(obligations('/Issued/Working/new', [{}, ...open]), undefined, 'not in a zone by name');
  t.equal(obligations('/Working/new', [{ worm: [ANN] }]), undefined, 'not in a zone by key');
  for (const email of ['*@example.com', 'staff', '@role:staff']) {
    t.equal(obligations('/Working/new', open, email), undefined, `not to ${email}, who would be many people`);
  }
});

t.test('hostile sizes end', async (t) => {
  const long = 'a'.repeat(1_000_000);
  const half = 'a'.repeat(100_000);
  const patterns = { [`${'*a'.repeat(5000)}*b*@x`]: 'r', [`*${half}b${half}*@x`]: 'r' };
  t.equal(
    decide(cascade, ask('read', '/', [acl(patterns)], { user: { email: `${long}@x` } })).code,
    'no_match',
  );
  const deep = [{ roles: { staff: [ANN] } }, ...Array(200_000).fill(acl({ staff: 'r' }))];
  t.equal(
    decide(createCascadeModel({ mode: 'strict', roles: 'union' }), ask('read', '/', deep)).level,
    200_000,
  );
});
