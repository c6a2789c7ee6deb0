import t from 'tap';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { compile, evaluation } from '../support/rego.js';

// Each module follows a line `package t`.
const FAULTS = [
  ['p if { x > 1 }', '2:8 rego_unsafe_var_error var x is unsafe'],
  ['p if not input.xs[_]', '2:6 rego_unsafe_var_error var _ is unsafe'],
  ['p if { x := y }', '2:8 rego_unsafe_var_error var y is unsafe'],
  ['p if { {x} = {1} }', '2:8 rego_unsafe_var_error var x is unsafe'],
  ['p contains z if true', '2:12 rego_unsafe_var_error var z is unsafe'],
  ['p := [x | true]', '2:6 rego_unsafe_var_error var x is unsafe'],
  ['p if { input.x with input as w }', '2:8 rego_unsafe_var_error var w is unsafe'],
  ['p := $"{input.xs[_]}"', '2:9 rego_compile_error var _ is undeclared'],
  ['p if { x := 1; x := 2 }', '2:16 rego_compile_error var x assigned above'],
  ['p if { x = 1; x := 2 }', '2:15 rego_compile_error var x referenced above'],
  ['p if { some x; true }', '2:8 rego_compile_error declared var x unused'],
  ['p if { every x in [1] {true} }', '2:24 rego_compile_error declared var x unused'],
  ['f(x) if { x := 1 }', '2:11 rego_compile_error arg x redeclared'],
  ['p if { input.x := 1 }', '2:8 rego_compile_error cannot assign to ref'],
  ['p if { not x := 1 }', '2:8 rego_compile_error cannot assign vars inside negated expression'],
  [
    'p if { input := 1 }',
    '2:8 rego_compile_error variables must not shadow input (use a different variable name)',
  ],
  ['import data.a\nimport input.a', '3:1 rego_compile_error import must not shadow import data.a'],
  ['p if { [v, 0] = 0 }', '2:8 rego_unsafe_var_error var v is unsafe'],
  ['p if { v = [w | w = input[v]] }', '2:8 rego_unsafe_var_error var v is unsafe'],
  [
    'import future.keywords\np if { { input[v] } or input.a; v := 1 }',
    '3:33 rego_compile_error var v referenced above',
  ],
  ['p if input.a\np if not p', '3:1 rego_recursion_error rule data.t.p is recursive: data.t.p -> data.t.p'],
  ['p if nothing(1)', '2:6 rego_type_error undefined function nothing'],
  ['p if count(1, 2, 3)', '2:6 rego_type_error count: arity mismatch'],
  ['f(_) := 1\np := f(1, 2)', '3:6 rego_type_error function data.t.f has arity 1, got 2 arguments'],
  [
    'p if re_match("a", "a")',
    '2:6 rego_type_error deprecated built-in function calls in expression: re_match',
  ],
  [
    'p := 1 if input.a\nelse := 2 if p',
    '3:1 rego_recursion_error rule data.t.p is recursive: data.t.p -> data.t.p',
  ],
  ['p if p', '2:1 rego_recursion_error rule data.t.p is recursive: data.t.p -> data.t.p'],
  ['p if data.t[_]', '2:1 rego_recursion_error rule data.t.p is recursive: data.t.p -> data.t.p'],
  ['p := 1\np contains 1', '2:1 rego_type_error conflicting rules data.t.p found'],
  [
    'p.q := 1\np.q.r := 2',
    '2:1 rego_type_error rule data.t.p.q conflicts with:\n  rule data.t.p.q.r at m0.rego:3',
  ],
  [
    'default p := 1\ndefault p := 2',
    '1:1 rego_type_error multiple default rules data.t.p found at m0.rego:2, m0.rego:3',
  ],
  [
    'p if { true with x as 1 }',
    '2:18 rego_type_error with keyword target must reference existing input, data, or a function',
  ],
  [
    'o := {}\np if { true with o.x as 1 }',
    '3:18 rego_compile_error with keyword cannot partially replace virtual document(s)',
  ],
  [
    'p if { true with walk as 1 }',
    '2:18 rego_compile_error with keyword replacing built-in function: target must not be a relation',
  ],
];

const describe = ({ code, message, location: { row, col } }) => `${row}:${col} ${code} ${message}`;

function problemsOf(rules, options) {
  try {
    compile(`package t\n${rules}`, options);
    return [];
  } catch (error) {
    return error.problems.map(describe);
  }
}

t.test('a fault has a code, a place and a message', async (t) => {
  for (const [rules, want] of FAULTS) t.strictSame(problemsOf(rules), [want]);
});

t.test('OPA gives the same', needs({ opa }), async (t) => {
  const server = await startOpa();
  t.teardown(() => server.stop());
  for (const [rules, want] of FAULTS) {
    const { errors } = JSON.parse(
      (await server.send('PUT', '/v1/policies/m0.rego', `package t\n${rules}`)).text,
    );
    t.equal(describe(errors[0]), want);
  }
});

t.test('faults of different passes are reported together', async (t) => {
  const codes = problemsOf('a if x\nb if nothing(1)\nc if c\nd if { y := 1; y := 2 }').map(
    (line) => line.split(' ')[1],
  );
  t.strictSame(codes, [
    'rego_unsafe_var_error',
    'rego_type_error',
    'rego_recursion_error',
    'rego_compile_error',
  ]);
});

t.test('strict checking finds what is unused', async (t) => {
  const rules = 'import data.a\nf(x) if { y := 1 }\ng(x) := 1 if false else := x';
  t.strictSame(problemsOf(rules), []);
  t.strictSame(problemsOf(rules, { strict: true }), [
    '2:1 rego_compile_error import data.a unused',
    '3:1 rego_compile_error unused argument x. (hint: use _ (wildcard variable) instead)',
    '3:11 rego_compile_error assigned var y unused',
  ]);
});

t.test('v0 allows what v1 forbids', async (t) => {
  t.strictSame(
    problemsOf('import data.a\nimport input.a\np { input := 1; re_match("a", "a") }', { version: 0 }),
    [],
  );
});

t.test('in v0, a variable named like the target of `with` does not hide it', async (t) => {
  for (const [rule, want] of [
    ['p = r { input := {"a": 1}; r := [seen] with input as input }', '[{"a":1}]'],
    ['p = r { input := 1; r := seen with input.b as input }', '{"b":1}'],
    ['p = r { data := 2; r := stored with data.x as data }', '2'],
    ['p = r { count := 7; r := size with count as count }', '7'],
    ['p = r { r := input; input := 2 }', '[]'],
  ]) {
    const text = `package t\nseen = input\nstored = data.x\nsize = count(input)\n${rule}`;
    t.equal(
      printJson(compile(text, { version: 0 }).evaluate(['t', 'p'], evaluation({ input: [] }))),
      want,
      rule,
    );
  }
});

t.test('a wrong number of arguments shows what there is and what is wanted', async (t) => {
  t.throws(() => compile('package t\np if upper(1, input.x, "a")'), {
    problems: [{ details: ['have: (number, any, string)', 'want: (string)'] }],
  });
});

t.test('data may not take the place of a rule', async (t) => {
  const program = compile('package t\na.b := 1');
  t.strictSame(program.conflictsWith({ t: { a: { c: 1 } } }), []);
  for (const data of [{ t: { a: { b: 1 } } }, { t: 5 }]) {
    t.match(program.conflictsWith(data), [{ message: 'conflicting rule for data path t/a/b found' }]);
  }
});
