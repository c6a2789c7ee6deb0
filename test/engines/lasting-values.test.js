import t from 'tap';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { compileRegoPolicy, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { DataVersion } from '#postern/value/data-version.js';

const sandbox = new Sandbox();
t.teardown(() => sandbox.close());

const compile = (rules) =>
  compileRegoPolicy([{ name: 't.rego', text: `package t\n${rules}`, version: 1 }], sandbox);

async function ask(policy, data, input) {
  return (await regoEngine(policy, data).evaluate({ path: ['t', 'r'], input, strictBuiltinErrors: false }))
    .result;
}

t.test('a rule of the data alone is worked out once for each revision', async (t) => {
  const policy = compile('names := [name | some name, 1 in data.users]\nr := names');
  // So large that a write changes it in place.
  const users = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`u${at}`, at]));
  const first = new DataVersion({ users });
  const withUser = (data, name) =>
    data.edited(({ apply }) => apply({ op: 'set', path: ['users', name], value: 1 }));
  const second = withUser(first, 'v');
  const third = withUser(second, 'w');
  for (const [data, names] of [
    [second, ['u1', 'v']],
    [third, ['u1', 'v', 'w']],
    [first, ['u1']],
    [second, ['u1', 'v']],
  ])
    t.strictSame(await ask(policy, data), names);
  t.equal(await ask(policy, second, 1), await ask(policy, second, 2));
});

t.test('no other value outlives its evaluation', async (t) => {
  const policies = {
    'the input': 'v := input',
    'the input in a closure': 'v := [x | x := input][0]',
    'the input in a function': 'f(_) := input\nv := f(0)',
    'the input in else': 'v := 0 if data.none\nelse := input',
    'the input by a computed path': 'a.b := input\nv := data.t.a[concat("", ["b"])]',
    'the input beneath a partial rule': 'a[k] := 0 if some k in ["x"]\na.b := input\nw := a\nv := w.b',
    'replaced data': 'w := data.n\nv := x if { _ = w; x := w with data.n as input }',
  };
  for (const [name, rules] of Object.entries(policies)) {
    const [policy, data] = [compile(`${rules}\nr := v`), new DataVersion({ n: 0 })];
    t.strictSame([await ask(policy, data, 1), await ask(policy, data, 2)], [1, 2], name);
  }
  const [policy, data] = [compile('v := uuid.rfc4122("k")\nr := v'), new DataVersion({})];
  t.not(await ask(policy, data), await ask(policy, data), 'a random value');
});
