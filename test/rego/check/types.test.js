import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { needs, opa } from '../../support/oracle.js';
import { seededRandom } from '../../support/random.js';
import { compile } from '../../support/rego.js';
import { typedModules } from '../../support/typed-modules.js';

function problemsOf(text) {
  try {
    compile(text);
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems;
  }
}

const inPackage = (rules, name = 't') => `package ${name}\n${rules.replaceAll(' ;; ', '\n')}`;

const REJECTED = [
  ['p if upper(1)', 'upper: invalid argument(s)'],
  ['p if concat(",", [input.a, 1])', 'concat: invalid argument(s)'],
  ['p if count([], "a")', 'count: invalid argument(s)'],
  ['p if count(input.x) = "a"', 'match error'],
  ['p if { x := 1; _ := $"{[x]}"; upper(x) }', 'upper: invalid argument(s)'],
  ['p if not 1 == "a"', 'match error'],
  ['p if { [x, "a"] = [1, 2]; x }', 'match error'],
  ['p if "a" in [1]', 'match error'],
  ['p if 1, 1 in {"a": 1}', 'match error'],
  ['p if { some k, _ in {"a": 1}; abs(k) }', 'abs: invalid argument(s)'],
  ['p if { x := "a"; some v in x; v }', 'undefined ref: x[_]'],
  ['p if print([x | x := upper(1)])', 'upper: invalid argument(s)'],
  ['q := {"a": 1} ;; p if q.b', 'undefined ref: data.t.q.b'],
  ['q contains 1 ;; p if q[count([]) > 0]', 'undefined ref: data.t.q[gt(count([]), 0)]'],
  ['q := 1 ;; p if every x in input { q.a == x }', 'undefined ref: data.t.q.a'],
  ['q[k] := 1 if k := "a" ;; p if upper(q.a)', 'upper: invalid argument(s)'],
  ['default q := 1 ;; q := null if input.a ;; p if upper(q)', 'upper: invalid argument(s)'],
  ['f(x) := upper(x) ;; p if f(1)', 'data.t.f: invalid argument(s)'],
  ['f(x) := x ;; p := f', 'function data.t.f used as reference, not called'],
  ['f(x) := abs(x) ;; p if upper("a") with upper as f', 'upper: arity mismatch'],
];

const ACCEPTED = [
  'p if { xs := [1]; every x in xs { xs[$"a"] == x } }',
  'import future.keywords.not ;; p if { xs := [1]; not xs[$"a"] }',
  'f(_) := 1 ;; q contains [1] if true with f as 3 ;; p if q[_].a with f as 1',
  'g := 1 ;; h := g ;; q contains [1] if true with h as 3 ;; p if q[_].a with g as 1',
  'p if { x := input.a; upper(x); abs(x) }',
  'p if { 1 != "a"; 1 < "a"; _ := 1 == "a" }',
  'p if every x in [1] { upper(x) }',
  'f(xs) if { every x in xs { x }; sum(xs) } ;; p if f({"a": 1})',
  'f(x) := [y, x, input.a] if y := 1 ;; p if upper(f(1)[0])',
  'p if { a = set(); [b, 1] = [a, input.x]; b in ["a"] }',
  'p if { some x in 1; x }',
  'p if { some x in []; x.a; not 1 in set() }',
  'p if { x := 1; count([x]); upper(x) }',
  'p if { x := 1; _ := [$"{x}", upper(x)]; x.a }',
  'q.a := 1 ;; p if q.b.c',
  'q := 1 if input.a ;; q := "a" if input.b ;; p if { upper(q); abs(q) }',
  'q := 1 ;; p if upper(q) with q as "a"',
  'q := 1 ;; r := q ;; p if upper(r) with q as "a"',
  'f(_) := 1 ;; r := f(1) ;; p if upper(r) with f as "a"',
  'default q := {} ;; r if q.a ;; p if r with q as {"a": true}',
  'f(x) if x == 1 ;; f(x) if x == "a" ;; p if { f(1); f("b") }',
];

t.test('what can never hold is an error', async (t) => {
  for (const [rules, message] of REJECTED) {
    t.strictSame(
      problemsOf(inPackage(rules)).map((problem) => [problem.code, problem.message]),
      [['rego_type_error', message]],
      rules,
    );
  }
});

t.test('what OPA lets pass is accepted', async (t) => {
  for (const rules of ACCEPTED) t.strictSame(problemsOf(inPackage(rules)), [], rules);
});

t.test('a function may be given as data, which OPA accepts in some orders of rules', async (t) => {
  t.strictSame(problemsOf(inPackage('f(_) := 1 ;; p if { true with input as f }')), []);
});

t.test('errors say where, what there is and what is wanted', async (t) => {
  t.match(problemsOf(inPackage('q := {"a": 1} ;; p if { q.b; sum({q.a: [""]}); q == [1] }')), [
    {
      location: { row: 3, col: 8 },
      details: ['data.t.q.b', '         ^', '         have: "b"', '         want (one of): ["a"]'],
    },
    {
      location: { row: 3, col: 13 },
      details: ['have: (object[number: array<string>])', 'want: (any<array[number], set[number]>, number)'],
    },
    { location: { row: 3, col: 31 }, details: ['left  : object<a: number>', 'right : array<number>'] },
  ]);
});

t.test("a query is checked against the rules' types", async (t) => {
  t.throws(() => compile(inPackage('q := 1')).prepareQuery('upper(data.t.q)'), { code: 'rego_type_error' });
});

t.test('types that double with every rule stay small', async (t) => {
  const chain = (name) =>
    Array.from({ length: 200 }, (_, at) => `${name}${at + 1} := [${name}${at}, ${name}${at}]`);
  const rules = ['a0 := 1', 'b0 := 1', ...chain('a'), ...chain('b'), 'p if a200 == b200'];
  t.strictSame(problemsOf(inPackage(rules.join('\n'))), []);
});

/** The indexes of the modules that OPA rejects. */
function rejectedByOpa(t, texts) {
  const cwd = t.testdir(Object.fromEntries(texts.map((text, at) => [`${at}.rego`, text])));
  const rejected = new Set();
  // OPA stops at the first pass that finds a fault, so it runs until only sound modules are left.
  for (;;) {
    const { status, stdout, stderr } = spawnSync(opa, ['check', '--format=json', '--max-errors=-1', '.'], {
      cwd,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
    });
    if (status === 0) return rejected;
    for (const { location } of JSON.parse(stderr || stdout).errors) {
      rejected.add(parseInt(location.file));
      rmSync(join(cwd, location.file), { force: true });
    }
  }
}

t.test('OPA agrees with the tables', needs({ opa }), async (t) => {
  const texts = [...REJECTED.map(([rules]) => rules), ...ACCEPTED].map((rules, at) =>
    inPackage(rules, `t${at}`),
  );
  t.strictSame(
    [...rejectedByOpa(t, texts)].toSorted((a, b) => a - b),
    [...REJECTED.keys()],
  );
});

t.test('OPA agrees on generated modules', needs({ opa }), async (t) => {
  const random = seededRandom(Number(process.env.FUZZ_SEED ?? 1));
  const generate = typedModules(random);
  const modules = random
    .times(Number(process.env.FUZZ_MODULES ?? 800), (at) => generate(`m${at}`))
    .map((text) => ({ text, problems: problemsOf(text) }))
    .filter(({ problems }) => problems.every(({ code, details }) => code === 'rego_type_error' && details));
  const rejected = rejectedByOpa(
    t,
    modules.map(({ text }) => text),
  );
  t.strictSame(
    modules.filter(({ problems }, at) => problems.length > 0 && !rejected.has(at)),
    [],
    'none is wrongly rejected',
  );
  const missed = modules.filter(({ problems }, at) => problems.length === 0 && rejected.has(at));
  t.ok(missed.length < rejected.size / 25, `${missed.length} of ${rejected.size} faulty modules pass`);
});
