import t from 'tap';
import { startServer } from '../support/server.js';
import { latch, stubUpstream } from '../support/stub-upstream.js';

const FILES = {
  'p.rego': `package p
echo := input
allow := true if input.yes
allow := false if input.no
number := to_number(input)
long := numbers.range(1, 1000)
busy := count([1 | some a in numbers.range(1, 60); some b in numbers.range(1, 60); a * b == input])
after_call := data.version if http.send({"method": "POST", "url": input.url, "body": {"input": input.id}})
`,
};
const folder = t.testdir(FILES);

const inputsOf = (count, make) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [at, make(at)]));
const batcherOf = (server) => (path, body) => server.request(`/v1/batch/data/${path}`, { body });
const CLASH = { yes: true, no: true };
const CONFLICT = { code: 'internal_error', errors: [{ code: 'eval_conflict_error', location: { row: 4 } }] };

t.test('requests and replies', async (t) => {
  const batch = batcherOf(await startServer(t, [folder]));
  const good = await batch('p/allow', { inputs: { a: { yes: true }, b: { no: true }, c: {} } });
  t.equal(good.status, 200);
  t.strictSame(good.json, { responses: { a: { result: true }, b: { result: false }, c: {} } });

  const mixed = await batch('p/allow', { inputs: { a: { yes: true }, b: CLASH, c: {} } });
  t.equal(mixed.status, 207);
  t.match(mixed.json.responses, {
    a: { http_status_code: /^200$/, result: true },
    b: { http_status_code: /^500$/, ...CONFLICT },
    c: { http_status_code: /^200$/, result: undefined },
  });
  t.match(await batch('p/allow', { inputs: { a: CLASH } }), {
    status: 500,
    json: { responses: { a: { ...CONFLICT, http_status_code: undefined } } },
  });
  t.match(await batch('p/allow', { inputs: {} }), { status: 200, text: '{"responses":{}}' });

  const merged = await batch(
    'p/echo',
    `{"common_input": {"user": {"name": "ann", "tags": [1]}, "__proto__": {"a": 1}},
      "inputs": {"__proto__": {"user": {"tags": [2]}, "__proto__": {"b": 36893488147419103233}},
                 "\\"": {"user": null}, "scalar": false, "untouched": {}}}`,
  );
  t.equal(
    merged.text,
    '{"responses":{"\\"":{"result":{"__proto__":{"a":1},"user":null}},' +
      '"__proto__":{"result":{"__proto__":{"a":1,"b":36893488147419103233},"user":{"name":"ann","tags":[2]}}},' +
      '"scalar":{"result":false},' +
      '"untouched":{"result":{"__proto__":{"a":1},"user":{"name":"ann","tags":[1]}}}}}\n',
  );

  const inputs = { a: 'x' };
  t.equal((await batch('p/number?pretty', { inputs })).text, '{\n  "responses": {\n    "a": {}\n  }\n}\n');
  t.equal((await batch('p/number?strict-builtin-errors', { inputs })).status, 500);
  t.match((await batch('p/number?metrics&provenance&explain=full', { inputs })).json, {
    metrics: { timer_server_handler_ns: Number },
    responses: { a: { provenance: { version: String }, warning: { code: 'not_implemented' } } },
  });
  t.match((await batch('forge/access/allow', { inputs })).json.responses.a, {
    result: false,
    warning: { code: 'invalid_input' },
  });

  for (const body of ['', '[]', '{}', '{"inputs":[]}', '{"inputs":{},"common_input":1}', '{"input":{}}'])
    t.match(await batch('p/allow', body), { status: 400, json: { code: 'invalid_parameter' } }, body);
  t.equal((await batch('p/echo', { inputs: inputsOf(10_000, Number) })).json.responses[9999].result, 9999);
  t.match(await batch('p/echo', { inputs: inputsOf(10_001, Number) }), {
    status: 400,
    json: { message: /--max-batch-items/ },
  });
});

t.test('a write during a batch does not show in it', async (t) => {
  const [called, written] = [latch(), latch()];
  const { url, calls } = await stubUpstream(t, () => (called.open(), written.opened));
  const server = await startServer(t, [folder, '--eval-timeout=1m', '--batch-timeout=2m']);
  const setVersion = (body) => server.request('/v1/data/version', { method: 'PUT', body });
  await setVersion(1);
  const reply = batcherOf(server)('p/after_call', {
    common_input: { url },
    inputs: inputsOf(20, (id) => ({ id })),
  });
  await called.opened;
  await setVersion(2);
  t.ok(calls.length <= 4, 'few items are in flight');
  written.open({});
  t.strictSame(
    (await reply).json.responses,
    inputsOf(20, () => ({ result: 1 })),
  );
  t.strictSame(await server.decide('p/after_call', { url, id: 0 }), { result: 2 });
});

t.test('other callers are answered while a batch runs', async (t) => {
  const server = await startServer(t, [folder, '--batch-timeout=2m', '--log-level-request=off']);
  const reply = batcherOf(server)('p/busy', { inputs: inputsOf(3000, Number) });
  let answered = 0;
  while (!(await Promise.race([reply, server.decide('p/echo', 1).then(() => false)]))) answered++;
  t.equal((await reply).status, 200);
  t.ok(answered > 20, `${answered} were`);
});

t.test('bounds on time and on the reply', async (t) => {
  const { url, calls } = await stubUpstream(t, () => new Promise(() => {}));
  const flags = [`--upstream=up=${url}`, '--upstream-timeout=2s', '--batch-timeout=2s', '--fail-mode=open'];
  const batch = batcherOf(await startServer(t, [folder, '--max-body-size=8KiB', ...flags]));
  t.match(await batch('p/long', { inputs: inputsOf(3, Number) }), {
    status: 400,
    json: { message: /send fewer items/ },
  });

  const { status, json } = await batch('up/allow', { inputs: inputsOf(10, Number) });
  t.equal(status, 207);
  t.match(json.responses[0], { result: true, warning: { code: 'failed_open' } });
  t.match(
    json.responses[9],
    { result: undefined, message: /--batch-timeout/ },
    'what is not tried does not fail open',
  );
  t.ok(calls.length < 10);
});

t.test('batch items, queries and AuthZEN evaluations are logged', async (t) => {
  const server = await startServer(t, [folder, '--set=decision_logs.console=true', '--authzen-path=p/allow']);
  const { json } = await batcherOf(server)('p/allow', { inputs: { a: { yes: true }, b: CLASH } });
  const inBatch = { path: 'p/allow', batch_decision_id: json.batch_decision_id };
  t.match(json, { batch_decision_id: String, responses: { a: { decision_id: String } } });
  t.match(await server.waitForLog(({ result }) => result === true), {
    ...inBatch,
    decision_id: json.responses.a.decision_id,
    input: { yes: true },
    result: true,
  });
  t.match(await server.waitForLog(({ input }) => input?.no), { ...inBatch, error: /eval_conflict_error/ });

  await server.request('/v1/query?q=x:=1');
  t.match(await server.waitForLog(({ query }) => query), { query: 'x:=1', result: [{ x: 1 }] });

  const entity = { type: 'user', id: 'ann' };
  await server.request('/access/v1/evaluations', {
    body: { subject: entity, resource: entity, evaluations: [{ action: { name: 'read' } }] },
    headers: { 'content-type': 'application/json' },
  });
  t.match(await server.waitForLog(({ input }) => input?.subject), {
    path: 'p/allow',
    batch_decision_id: String,
  });
});
