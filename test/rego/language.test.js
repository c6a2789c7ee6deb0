import t from 'tap';
import { EvalError } from '#postern/rego/errors.js';
import { UNLIMITED } from '#postern/rego/runtime/evaluation-context.js';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { compile, evaluation } from '../support/rego.js';
import { languageCases, languageData as data } from './language-cases.js';

const show = (value) => (value === undefined ? 'undefined' : printJson(value));

function outcome(program, options) {
  try {
    return show(program.evaluate(['t', 'r'], evaluation({ data, ...options })));
  } catch (error) {
    if (error instanceof EvalError) return error.code;
    throw error;
  }
}

function stepsSpent(rules, input) {
  const run = evaluation({ input });
  compile(`package t\n${rules}`).evaluate(['t', 'r'], run);
  return run.stepsSpent;
}

const range = (count) => Array.from({ length: count }, (_, at) => at);

t.test('each variant of the generated code gives the same answers', async (t) => {
  const observer = { enterBranch() {}, passBranch() {}, enterStep() {}, passStep() {} };
  for (const { name, text, want, input } of languageCases) {
    const program = compile(text);
    const variants = [{}, { strictBuiltinErrors: true }, { observer }];
    t.strictSame(
      variants.map((options) => outcome(program, { input, ...options })),
      [want, want, want],
      name,
    );
    t.equal(outcome(compile(text, { optimize: false }), { input }), want, name);
  }
});

t.test('those answers are the ones that OPA gives', needs({ opa }), async (t) => {
  const server = await startOpa();
  t.teardown(() => server.stop());
  await server.send('PUT', '/v1/data', JSON.stringify(data));
  for (const { name, text, want, input } of languageCases) {
    t.equal((await server.send('PUT', '/v1/policies/t', text)).status, 200, name);
    const reply = JSON.parse((await server.send('POST', '/v1/data/t/r', JSON.stringify({ input }))).text);
    t.equal(reply.errors?.[0].code ?? show(reply.result), want, name);
  }
});

t.test('work grows no faster than it must', async (t) => {
  const routes = (count) =>
    range(count)
      .map((at) => `r if { input.a == ${at % 4}; input.b == "s${at}" }`)
      .join('\n');
  t.equal(
    stepsSpent(routes(2000), { a: 3, b: 's7' }),
    stepsSpent(routes(20), { a: 3, b: 's7' }),
    'rules are indexed',
  );

  const tests = [
    (at) => `startswith(input, "/s${at}/")`,
    (at) => `glob.match("/s${at}/*", ["/"], input)`,
    (at) => `regex.match("^/s${at}/v[12]", input)`,
  ];
  for (const test of tests) {
    const paths = (count) =>
      range(count)
        .map((at) => `r contains ${at} if ${test(at)}`)
        .join('\n');
    t.ok(2 * stepsSpent(paths(20), '/s7/v1') > stepsSpent(paths(900), '/s7/v1'), `${test('N')} is indexed`);
  }

  const nearest = 'r := {[p, key] | some p in input.paths; some key, _ in input.table; startswith(p, key)}';
  const tree = (count) => ({
    paths: range(count).map((at) => `d${at}/file`),
    table: Object.fromEntries(range(count).map((at) => [`d${at}/`, at])),
  });
  t.ok(stepsSpent(nearest, tree(2000)) < 15 * stepsSpent(nearest, tree(200)), 'prefixes are looked up');

  const lookup = 's contains k if input[k] > 0\nr if s[7]';
  t.equal(
    stepsSpent(lookup, range(5000)),
    stepsSpent(lookup, range(50)),
    'one member is looked up without the rest',
  );

  const grouping = 'r := {v: n | some v in input; n := count([w | some w in input; w == v])}';
  t.ok(stepsSpent(grouping, range(2000)) < 11 * stepsSpent(grouping, range(200)), 'grouping is linear');

  const doubling = range(60).map((at) => `f${at + 1}(x) := f${at}(x) + f${at}(x)`);
  t.ok(
    stepsSpent(['f0(x) := x', ...doubling, 'r := f60(0)'].join('\n')) < 10_000,
    'costly calls are remembered',
  );
});

t.test('the deadline stops loops and walks over values', async (t) => {
  const doubled = range(60)
    .map((at) => `v${at + 1} := [v${at}, v${at}]`)
    .join('; ');
  const twin = doubled.replaceAll('v', 'w');
  const bodies = [
    'r if { some a in input; some b in input; some c in input; some d in input; a + b + c + d < 0 }',
    `r := v60 if { v0 := input[0]; ${doubled} }`,
    `r if { v0 := input[0]; ${doubled}; w0 := input[0]; ${twin}; v60 == w60 }`,
    `r := count({v60, v59}) if { v0 := input[0]; ${doubled}; walk(v60, [_, 5]) }`,
  ];
  for (const body of bodies) {
    const program = compile(`package t\n${body}`);
    const budget = { ...UNLIMITED, deadline: performance.now() + 20 };
    t.equal(outcome(program, { input: range(1000), budget }), 'eval_cancel_error');
  }
});

t.test('queries give values and bindings', async (t) => {
  const program = compile('package t\nxs := [false, 2]');
  const solve = (text, options) => program.prepareQuery(text, options).evaluate(evaluation());
  t.strictSame(solve('1 == 2'), [{ bindings: {}, values: [false] }]);
  t.strictSame(solve('x := 1; x == 2'), []);
  t.strictSame(solve('xs[i]', { package: ['t'] }), [{ bindings: { i: 1 }, values: [2] }]);
  t.strictSame(solve('count([1], n); n + 2'), [{ bindings: { n: 1 }, values: [true, 3] }]);
  t.strictSame(solve('rego.metadata.chain()'), []);
  t.throws(() => solve('http.send({})', { forbiddenBuiltins: new Set(['http.send']) }), {
    code: 'rego_type_error',
  });
});

t.test('two answers that OPA gets wrong are right', async (t) => {
  const answer = (rules) => outcome(compile(`package t\n${rules}`), {});
  const withDefault = 'default f(_) := 0\nf(1) := "a"\n';
  t.equal(answer(`${withDefault}r if f(1, 0)`), 'undefined');
  t.equal(answer(`${withDefault}r contains k if { [5, 6][f(k)]; [5, 6][k] }`), '[0]');
  t.equal(answer('r contains k if { {v: "" | some v in [[0, 3], [1, 2], [0, 3]]}[k] }'), '[[0,3],[1,2]]');
});
