import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  configFlag,
  parseLines,
  scrape,
  startCollector,
  startLoggingServer,
} from '../../support/collector.js';
import { email, gate, repoClient, startWithPeople } from '../../support/gates.js';
import { startOpa } from '../../support/opa-server.js';
import { needs, opa } from '../../support/oracle.js';
import { runPostern, send, shortTempFolder, startServer } from '../../support/server.js';
import { archiveOf, folderWith, until } from '../../support/state.js';

const POLICY = `package app
verdict := {"pin": 1, "ok": true, "list": [{"a": 1, "b": 2}, 3]}
names := {"b", "a"}
echo := input
now := time.now_ns()
allow := true if input.a
allow := false if input.b
`;
const LOG_RULES = `package system.log
mask contains item if some item in input.input.masks
mask contains {"op": "upsert", "path": "/input/seen", "value": object.filter(input, ["path", "result"])} if input.input.see
mask contains "/input/slow" if count([1 | some _ in numbers.range(1, input.input.slow); some _ in numbers.range(1, 1000)]) > 0
drop := true if input.input.drop
drop := false if input.input.keep
`;
const plain = folderWith({ 'app.rego': POLICY });
const withRules = folderWith({
  'app.rego': POLICY,
  'log.rego': LOG_RULES,
  'data.json': { user: { pin: 7, name: 'ann' } },
});
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

t.test('every surface is logged', async (t) => {
  const upstream = await startCollector(t);
  const server = await startLoggingServer(t, [
    plain,
    '--cache-ttl=1h',
    `--upstream=far=${upstream.url}`,
    '--authzen-path=app/allow',
  ]);
  const post = async (path, body) => (await server.request(path, { body })).json;
  const first = await server.decide('app/verdict', 1);
  const again = await server.decide('app/verdict', 1);
  const missing = await server.decide('app/none', 1);
  await server.request('/v1/data/app/allow?strict-builtin-errors', { body: { input: { a: 1, b: 1 } } });
  await server.decide('app/now', 1);
  await server.decide('far/allow', 1);
  await post('/v0/data/app/names', 2);
  await post('/v1/query', { query: 'x := input', input: 3 });
  await post('/v1/query', { query: 'x :=' });
  const batch = await post('/v1/batch/data/app/allow', { inputs: { yes: { a: 1 }, broken: { a: 1, b: 1 } } });
  const asked = {
    subject: { type: 'user', id: 'ann' },
    action: { name: 'read' },
    resource: { type: 'doc', id: '1' },
  };
  await server.request('/access/v1/evaluation', {
    body: asked,
    headers: { 'content-type': 'application/json' },
  });
  await server.request('/health/live');
  const { events } = await server.finish();

  const conflict = { code: 'eval_conflict_error', location: { row: 7 } };
  const inBatch = { batch_decision_id: batch.batch_decision_id };
  t.match(events, [
    {
      decision_id: first.decision_id,
      path: 'app/verdict',
      engine: 'rego',
      input: 1,
      result: { pin: 1 },
      req_id: 1,
    },
    {
      decision_id: again.decision_id,
      metrics: { counter_server_query_cache_hit: 1 },
      nondeterministic: undefined,
    },
    { decision_id: missing.decision_id, result: undefined, error: undefined },
    { error: conflict, result: undefined, strict_builtin_errors: true },
    { path: 'app/now', nondeterministic: true },
    { engine: 'upstream', result: false, warning: { code: 'failed_closed' }, nondeterministic: true },
    { input: 2, result: ['a', 'b'] },
    { query: 'x := input', path: undefined, input: 3, result: [{ x: 3 }] },
    { ...inBatch, error: conflict },
    { ...inBatch, decision_id: batch.responses.yes.decision_id, result: true },
    { path: 'app/allow', input: asked },
  ]);
  t.equal(events.length, 11, 'neither a query that does not compile nor a health check is a decision');
  t.equal(new Set(events.map((event) => event.decision_id)).size, events.length);
  t.match([batch.batch_decision_id, first.decision_id, missing.decision_id], [UUID, UUID, UUID]);
  t.match(events[0], { labels: { id: UUID }, requested_by: /^127\.0\.0\.1:\d+$/, timestamp: /^\d{4}-.*Z$/ });
});

t.test('the log names the actor, and a delegate beside it', async (t) => {
  const start = (_, args) => startWithPeople(t, ['forge', 'ann'], args);
  const headers = '--set=decision_logs.request_context.http.headers={Authorization}';
  const server = await startLoggingServer(t, [`--delegate=${email('forge')}`, headers], start);
  for (const token of ['forge', 'ann'])
    await server.request('/v1/data/docstore/access', {
      token,
      body: { input: { actor: email('root'), repo: 'a', method: 'GET', path: 'roles' } },
    });
  await repoClient(server, 'acme/docs', 'root').push(gate('closed', 'allow := false'));
  const blocked = await repoClient(server, 'acme/docs', 'forge').merge({ actor: email('root') });
  const refused = await repoClient(server, 'acme/docs', 'ann').merge();
  const { events } = await server.finish();
  const delegated = { actor: email('root'), delegate: email('forge') };
  t.match([blocked, refused], [{ status: 403, json: { decision_id: UUID } }, { status: 403 }]);
  t.match(events, [
    {
      ...delegated,
      engine: 'model',
      nondeterministic: undefined,
      request_context: { http: { headers: { Authorization: ['REDACTED'] } } },
    },
    { actor: email('ann'), delegate: undefined },
    {
      ...delegated,
      engine: 'gate',
      path: 'repos/acme/docs/-/merge',
      decision_id: blocked.json.decision_id,
      input: { branch: 'topic' },
      result: { mergeable: false },
    },
    { actor: email('ann'), engine: 'gate', error: { code: 'forbidden', message: refused.json.message } },
  ]);
});

t.test('the logged input is the one that was evaluated, however it was written', async (t) => {
  const server = await startLoggingServer(t, [plain]);
  const bodies = [
    '{"input":{"n":36893488147419103233,"f":7.0}}',
    ' { "input" : { "a" : [ 1 ] } } \n',
    '{\n  "input": {\n    "a": 1\r\n  }\n}',
    '{"input":1,"result":true,"actor":"root"}',
    '{"result":true,"input":1}',
    '{"input":"first","input":"last"}',
    '{"input":"first","\\u0069nput":"last"}',
    '{"input":{"role":"first","role"\t:"last"}}',
    '{"input":[{"__proto__":{"a":"first"},"__proto__":{}}]}',
    '{"Input":{"a":1}}',
    '{"input":{"__proto__":{"a":1},"text":"a\\nb\u2028 \\ud800"}}',
    '{"input":false}',
    '{"input":null}',
  ].map((body) => ({ body }));
  bodies.push({ body: '{"input": {a: b}}', headers: { 'content-type': 'application/yaml' } });
  const replies = [];
  for (const request of bodies) replies.push(await server.request('/v1/data/app/echo', request));
  const { text, events } = await server.finish();
  t.strictSame(
    events.map(({ input }) => input),
    replies.map(({ json }) => json.result),
  );
  t.strictSame(
    events.map(({ result }) => result),
    replies.map(({ json }) => json.result),
  );
  t.match(text, '"input":{"n":36893488147419103233,"f":7.0}');
  t.notMatch(text, /first|root|\u2028/);
});

t.test('masks and drops', async (t) => {
  const server = await startLoggingServer(t, [withRules, '--cache-ttl=1h']);
  for (const round of ['evaluated', 'cached'])
    t.match(
      await server.decide('app/verdict', { masks: ['/result/pin'] }),
      { result: { pin: 1, ok: true } },
      round,
    );
  await server.decide('user', { masks: ['/result/pin'] });
  t.strictSame(
    (await server.decide('user', { drop: true })).result,
    { name: 'ann', pin: 7 },
    'the data is as it was',
  );
  for (const broken of [
    { drop: true, keep: true },
    { masks: ['/labels'] },
    { masks: [{ op: 'hide', path: '/input' }] },
  ])
    t.equal((await server.decide('app/verdict', { ...broken, secret: 'hunter2' })).result.pin, 1);
  t.equal((await scrape(server))['postern_decision_logs_dropped_total{reason="rule_failed"}'], 3);
  await server.decide('app/names', { slow: 1000 });
  const { text, events } = await server.finish();
  const withoutPin = { erased: ['/result/pin'], result: { pin: undefined } };
  t.match(events, [
    withoutPin,
    withoutPin,
    { ...withoutPin, path: 'user' },
    { erased: ['/input/slow'], input: { slow: undefined } },
  ]);
  t.equal(events.length, 4);
  t.notMatch(text + JSON.stringify(server.logs()), 'hunter2');
});

t.test('a mask is found wherever a policy can define it', async (t) => {
  const homes = {
    'inside a rule': [{ 'log.rego': 'package system\nlog := {"mask": ["/input"]}' }],
    'in data': [{ 'data.json': { system: { log: { mask: ['/input'] } } } }],
    'under another name': [
      { 'log.rego': 'package mine\nhide contains "/input"' },
      '--set=decision_logs.mask_decision=/mine/hide',
    ],
    'here, though all else goes upstream': [
      { 'log.rego': 'package system.log\nmask contains "/input"' },
      `--upstream=/=${(await startCollector(t)).url}`,
    ],
  };
  for (const [name, [files, ...flags]] of Object.entries(homes)) {
    const server = await startLoggingServer(t, [folderWith(files), ...flags]);
    await server.decide('app/allow', 'hunter2');
    t.match((await server.finish()).events, [{ erased: ['/input'], input: undefined }], name);
  }
});

t.test('the console gets events among the lines of the log', async (t) => {
  const server = await startServer(t, [
    plain,
    '--set=decision_logs.console=true,labels.app=shop',
    '--log-level-request=off',
  ]);
  const { decision_id } = await server.decide('app/verdict', 1);
  const type = 'openpolicyagent.org/decision_logs';
  t.match(await server.waitForLog(/^Decision Log$/), {
    level: 'info',
    type,
    decision_id,
    labels: { app: 'shop' },
  });
  await server.decide('app/allow', { a: 1, b: 1 });
  t.match(
    (await server.waitForLog((entry) => entry.type && entry.error)).error,
    /app\.rego:7: eval_conflict_error: /,
  );
});

t.test('the file', async (t) => {
  const file = join(folderWith(), 'log.json');
  writeFileSync(file, '{"half":');
  const server = await startServer(t, [plain, join(file, '..'), `--decision-log-file=${file}`]);
  await server.decide('app/echo', 'before');
  await until(() => readFileSync(file, 'utf8').includes('before'));
  renameSync(file, `${file}.1`);
  process.kill(server.pid, 'SIGHUP');
  await server.waitForLog(/^Reload finished/);
  await server.decide('app/echo', 'after');
  await server.stop();
  t.match(readFileSync(`${file}.1`, 'utf8'), /^\{"half":\n\{.*"before".*\}\n$/, 'half a line is ended first');
  t.match(parseLines(readFileSync(file, 'utf8')), [{ input: 'after' }], 'SIGHUP opens a rotated file anew');

  const refused = await runPostern([
    'run',
    '--unauthenticated',
    '--addr=127.0.0.1:0',
    `--decision-log-file=${file}/below`,
  ]);
  t.match(refused, { status: 1, stderr: /cannot open --decision-log-file: ENOTDIR/ });
});

t.test('a full disk loses events, and no decision', { skip: !existsSync('/dev/full') }, async (t) => {
  const server = await startServer(t, [plain, '--decision-log-file=/dev/full']);
  t.equal((await server.decide('app/echo', 1)).result, 1);
  t.match(await server.waitForLog(/events were dropped/), {
    reason: 'write_failed',
    total: 1,
    error: /ENOSPC/,
  });
});

t.test("events are OPA's, but for the fields that Postern adds", needs({ opa }), async (t) => {
  const bundle = join(
    folderWith({
      'b.tar.gz': archiveOf({ '.manifest': { revision: 'r1' }, 'app.rego': POLICY, 'log.rego': LOG_RULES }),
    }),
    'b.tar.gz',
  );
  const upsert = (path, value) => ({ op: 'upsert', path, value });
  const masks = [
    ['/result/pin', '/input/none', '/input/k/0', '/result/list/0/a', '/result/list/1'],
    ['/input'],
    ['/result', '/nd_builtin_cache/x'],
    [
      upsert('/input/a/b/c', 1),
      upsert('/input/k/0', {}),
      upsert('/input/k/5', 1),
      upsert('/input/s/x', 1),
      upsert('/input/bare'),
    ],
    [upsert('/result', 3), { op: 'remove', path: '/input/s' }],
    ['/input/', '/input//s', '/input/s/0', '/input/k/x', '/input/k/-1'],
    ['/input/k', upsert('/input/k/z', 1)],
    ['input/s'],
    ['/input/s', 5],
    [{ path: '/input/s' }],
  ];
  const requests = [
    ...masks.map((each) => ['/v1/data/app/verdict', { input: { k: [1, 2], s: 'x', '': 0, masks: each } }]),
    ['/v1/data/app/none', { input: { masks: [upsert('/result/a', 1), '/result'] } }],
    ['/v1/data/app/names', { input: { see: true } }],
    ['/v1/data/app/verdict', { input: { drop: true } }],
    ['/v1/data/app/verdict', { input: { drop: true, keep: true } }],
    ['/v1/data/app/allow', { input: { a: 1, b: 1 } }],
    ['/v1/data/app/a%2Fb%20c:d@é'.replace('é', '%C3%A9'), {}],
    ['/v1/data/app/echo?input=%5B1%5D'],
    ['/v0/data/app/echo', false],
    ['/v1/query', { query: 'x = input', input: 1 }],
  ];
  async function eventsOf(start) {
    const collector = await startCollector(t);
    const reporting = { min_delay_seconds: 1, max_delay_seconds: 1 };
    const decision_logs = { reporting, request_context: { http: { headers: ['x-team', 'X-None'] } } };
    const server = await start([
      configFlag({ services: [{ name: 'a', url: collector.url }], labels: { app: 'shop' }, decision_logs }),
      '-b',
      bundle,
    ]);
    const hasIds = [];
    for (const [path, body] of requests)
      hasIds.push(
        typeof (await send(server.url, path, { body, headers: { 'X-Team': 'red' } })).json.decision_id,
      );
    await until(() => collector.events().at(-1)?.query);
    await server.stop();
    const events = collector
      .events()
      .map(({ engine, nondeterministic, labels, bundles, error, ...event }) => ({
        ...event,
        ...Object.fromEntries(
          ['decision_id', 'timestamp', 'requested_by', 'metrics'].map((name) => [name, typeof event[name]]),
        ),
        req_id: undefined,
        labels: [Object.keys(labels), labels.app],
        bundles: Object.values(bundles),
        error: error && [error.code, typeof error.message, error.location.row],
      }));
    return { hasIds, events };
  }
  const [ours, theirs] = await Promise.all([
    eventsOf((args) => startServer(t, [`--addr=unix://${shortTempFolder(t)}/s`, ...args])),
    eventsOf(startOpa),
  ]);
  t.equal(theirs.events.length, requests.length - 5);
  t.strictSame(ours, theirs);
});
