import { once } from 'node:events';
import { createServer } from 'node:http';
import t from 'tap';
import { runtimeInfo } from '#postern/engines/isolation/runtime-info.js';
import { WorkerContents } from '#postern/engines/isolation/worker-contents.js';
import { compileRegoPolicy, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { printRego } from '#postern/value/print-rego.js';
import { askRego, BOTH_ENGINES, failureOf, numbers, openSandbox } from '../../support/engines.js';

const SLOW = numbers(200);
const BURN = 'count([1 | some a in input; some b in input; sprintf("%v", [[a, b]]) == "[0, 0]"])';

const sourceOf = (text) => [{ name: 'p.rego', text: `package p\n${text}`, version: 1 }];

/** Answers with the path that was asked for, and never answers `/hang`. */
async function startEcho(t) {
  const seen = [];
  const server = createServer(({ url }, reply) => seen.push(url) && url !== '/hang' && reply.end(url));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return {
    seen,
    urls: (...paths) => paths.map((path) => `http://127.0.0.1:${server.address().port}${path}`),
  };
}

for (const [engine, open] of BOTH_ENGINES) {
  await t.test(`${engine}: a worker answers from the revision that was asked for`, async (t) => {
    const ask = open(openSandbox(t, { limits: { workers: 1 } }));
    const users = Object.fromEntries(numbers(15_000).map((at) => [`u${at}`, { id: at }]));
    const odd = parseJson('{"__proto__": [7.0, 36893488147419103233]}');
    const first = new DataVersion({ stored: { users, odd, list: numbers(30_000) } });
    const write = (data, value) =>
      data.edited((editor) => editor.apply({ op: 'set', path: ['stored', 'users', 'u14999'], value }));
    const second = write(first, 'second');
    const asked = [second, first, second].map((data) => [
      data,
      ask('faults/slow_with_data/1', SLOW, { data }),
    ]);
    // This write changes the large object in place while it is being sent.
    const third = write(second, 'third');
    asked.push([third, ask('faults/slow_with_data/1', SLOW, { data: third })]);
    for (const [data, answer] of asked) {
      t.type(answer, Promise);
      t.ok(printJson((await answer).result) === printJson(data.root.stored), 'the same data');
    }
  });

  await t.test(`${engine}: no request is sent twice`, async (t) => {
    const ask = open(openSandbox(t));
    const { seen, urls } = await startEcho(t);
    t.strictSame(await ask('faults/fetched', { urls: urls('/a', '/b', '/a') }), {
      result: ['/a', '/b', '/a'],
      cacheable: false,
    });
    t.strictSame(await ask('faults/fetched_slowly', { urls: urls('/before', '/after'), items: SLOW }), {
      result: ['/before', 200, '/after?200'],
      cacheable: false,
    });
    t.strictSame(seen, ['/a', '/b', '/before', '/after?200']);
  });

  await t.test(`${engine}: the deadline covers waiting`, async (t) => {
    const { urls } = await startEcho(t);
    const ask = open(openSandbox(t, { limits: { timeoutMs: 200 } }));
    t.equal(
      (await failureOf(() => ask('faults/fetched', { urls: urls('/hang') }))).code,
      'eval_cancel_error',
    );
  });
}

t.test('a worker is sent each policy and document once, and then only edits', async (t) => {
  const contents = new WorkerContents();
  const pieces = [];
  const update = (data) => contents.dataUpdate(data, (piece) => pieces.push(piece));
  const data = new DataVersion({ a: 1 });
  t.equal(await update(data), 'pieces');
  t.equal(await update(new DataVersion({})), 'none');
  const edited = data.edited((editor) => editor.apply({ op: 'set', path: ['b'], value: 2 }));
  t.strictSame(await update(edited), [{ op: 'set', path: ['b'], json: '2' }]);
  t.strictSame(await update(edited), []);
  t.equal(pieces.length, 1);

  const policies = numbers(65).map((recipe) => ({ recipe }));
  t.match(policies.map((policy) => contents.policyUpdate(policy)).at(-1), {
    recipe: 64,
    forgottenPolicyIds: [1],
  });
  t.equal(contents.policyUpdate(policies[1]).recipe, undefined);
  t.equal(contents.policyUpdate(policies[0]).recipe, 0);
});

t.test('every kind of value and error comes back from a worker', async (t) => {
  const ask = askRego(
    openSandbox(t),
    sourceOf(`value := [${BURN}, {{1: 7.0}, "set"}, hex.decode("ff"), ["json", 1]]
      clash := ${BURN}
      clash := 2`),
  );
  t.equal(
    printRego((await ask('p/value', SLOW)).result),
    String.raw`[1, {"set", {1: 7.0}}, "\xff", ["json", 1]]`,
  );
  const { problem } = await failureOf(() => ask('p/clash', SLOW));
  t.match(problem, { code: 'eval_conflict_error', location: { file: 'p.rego' } });
});

t.test('a line is printed once, however often the evaluation is run', async (t) => {
  const printed = [];
  const sandbox = openSandbox(t, { print: (line, { row }) => printed.push([line, row]) });
  const ask = askRego(sandbox, sourceOf(`r := n if { print("size", count(input)); n := ${BURN} }`));
  await ask('p/r', SLOW);
  await ask('p/r', [0]);
  t.strictSame(printed, [
    ['size 200', 2],
    ['size 1', 2],
  ]);
});

t.test('ad-hoc queries run under the same isolation', async (t) => {
  const policy = compileRegoPolicy(sourceOf('r := 5'), openSandbox(t));
  const engine = regoEngine(policy, new DataVersion({ xs: [1, 2] }));
  const bindingsOf = async (...query) => (await engine.query(...query)).map(({ bindings }) => bindings);
  t.strictSame(await bindingsOf('x := data.xs[_] + data.p.r'), [{ x: 6 }, { x: 7 }]);
  t.strictSame(await bindingsOf(`x := ${BURN}`, { input: SLOW }), [{ x: 1 }]);
  await t.rejects(engine.query('x :='), { code: 'rego_parse_error' });
  await t.rejects(engine.query(`x := y # ${'long'.repeat(5000)}`), {
    problems: [{ code: 'rego_unsafe_var_error' }],
  });

  const hurried = regoEngine(policy, new DataVersion({}), 200);
  const runaway = 'input[a] + input[b] + input[c] + input[d] < 0';
  await t.rejects(hurried.query(runaway, { input: SLOW }), { code: 'eval_cancel_error' });
});

t.test('opa.runtime() shows the environment without our credentials', async (t) => {
  const environment = {
    REGION: 'eu',
    POSTERN_STORE: 'postgres://u:pw@db',
    PGPASSWORD: 'pw',
    HEADER: 'Bearer t0ken',
  };
  t.strictSame(runtimeInfo(environment, ['t0ken', '']).env, { REGION: 'eu' });

  process.env.POSTERN_TEST_SECRET = 'hidden';
  process.env.TEST_VISIBLE = 'shown';
  const names =
    '[name | some name, _ in opa.runtime().env; regex.match("^(POSTERN_)?TEST_(SECRET|VISIBLE)", name)]';
  const ask = askRego(openSandbox(t), sourceOf(`r := [${BURN}, ${names}]`));
  for (const input of [[0], SLOW]) t.strictSame((await ask('p/r', input)).result, [1, ['TEST_VISIBLE']]);
});
