import { readFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { json as readJson } from 'node:stream/consumers';
import t from 'tap';
import { corpus, needs } from '../support/oracle.js';
import { startServer } from '../support/server.js';

const ONE = '/access/v1/evaluation';
const MANY = '/access/v1/evaluations';
const METADATA = '/.well-known/authzen-configuration';

const TODO_POLICY = `package authzen

user := data.users[input.subject.id]

allow if input.action.name in {"can_read_user", "can_read_todos"}

allow if {
	some role in user.roles
	input.action.name in {"admin": {"can_create_todo", "can_delete_todo"}, "editor": {"can_create_todo"}, "evil_genius": {"can_update_todo"}}[role]
}

allow if {
	input.action.name in {"can_update_todo", "can_delete_todo"}
	"editor" in user.roles
	input.resource.properties.ownerID == user.email
}
`;

/** Answers with the context's `result`, or else with its own input. */
const SCRIPTED_POLICY = `package scripted
allow := input.context.result
allow := "conflict" if input.context.clash
allow := {"allow": true, "context": input} if input.action.name == "echo"
`;

const folder = t.testdir({
  todo: { 'todo.rego': TODO_POLICY },
  scripted: { 'scripted.rego': SCRIPTED_POLICY },
  'tokens.json': '{"gateway": "a-long-enough-token-for-a-test"}',
});
const SCRIPTED = [`${folder}/scripted`, '--authzen-path=scripted/allow'];

const ASKED = {
  subject: { type: 'user', id: 'ann' },
  action: { name: 'read' },
  resource: { type: 'doc', id: '1' },
};
const giving = (result) => ({ context: { result } });
const CLASH = { context: { result: true, clash: true } };

const posterOf = (server) => (url, body, headers) =>
  server.request(url, { body, headers: { 'content-type': 'application/json', ...headers } });

/** The scenario's users are in a table of the corpus's README. */
function todoUsers() {
  const rows = readFileSync(`${corpus}/README.md`, 'utf8').matchAll(/^\| (\w+) \| (\S+@\S+) \| (.+) \|$/gm);
  return Object.fromEntries(
    [...rows].map(([, id, email, roles]) => [id, { email, roles: roles.split(', ') }]),
  );
}

t.test("the working group's Todo scenario", needs({ corpus }), async (t) => {
  const { evaluation, evaluations } = JSON.parse(readFileSync(`${corpus}/authzen/todo.json`, 'utf8'));
  const server = await startServer(t, [`${folder}/todo`]);
  await server.request('/v1/data/users', { method: 'PUT', body: todoUsers() });
  const post = posterOf(server);
  t.ok(evaluation.length > 0 && evaluations.length > 0);
  for (const { request, expected } of evaluation)
    t.strictSame((await post(ONE, request)).json, { decision: expected });
  for (const { request, expected } of evaluations)
    t.strictSame((await post(MANY, request)).json, { evaluations: expected });
});

t.test('on one server', async (t) => {
  const server = await startServer(t, [...SCRIPTED, '--max-batch-items=5']);
  const post = posterOf(server);

  t.test('only true, or a true allow, permits', async (t) => {
    const context = { reason: 'why' };
    const denials = [
      false,
      undefined,
      null,
      'true',
      1,
      [true],
      {},
      { allow: 'yes', context },
      { decision: true },
      { allow: true, context: 'text' },
    ];
    const cases = [
      [true, { decision: true }],
      [{ allow: true, other: 1 }, { decision: true }],
      [
        { allow: true, context },
        { decision: true, context },
      ],
      [
        { allow: false, context },
        { decision: false, context },
      ],
      ...denials.map((result) => [result, { decision: false }]),
    ];
    for (const [result, verdict] of cases)
      t.strictSame((await post(ONE, { ...ASKED, ...giving(result) })).json, verdict, JSON.stringify(result));
    t.match(await post(ONE, { ...ASKED, ...CLASH }), { status: 500, json: /multiple outputs/ });
  });

  t.test('the input', async (t) => {
    const input = { ...ASKED, action: { name: 'echo', properties: { a: 1 } } };
    t.strictSame((await post(ONE, { ...input, unknown: 1, context: null })).json.context, input);
    const resource = { type: 'doc', id: '2', properties: { a: 1 } };
    const body = {
      ...input,
      resource,
      context: { a: 1 },
      evaluations: [{}, { resource: ASKED.resource, context: { b: 2 } }],
    };
    t.strictSame(
      (await post(MANY, body)).json.evaluations.map(({ context }) => context),
      [
        { ...input, resource, context: { a: 1 } },
        { ...input, context: { b: 2 } },
      ],
      'an item replaces a default whole',
    );
  });

  t.test('bad requests', async (t) => {
    const faults = [
      [{ subject: undefined }, 'subject is required'],
      [{ action: null }, 'action is required'],
      [{ resource: undefined }, 'resource is required'],
      [{ subject: { id: 'ann' } }, 'subject.type is required'],
      [{ resource: { type: 'doc' } }, 'resource.id is required'],
      [{ action: {} }, 'action.name is required'],
      [{ subject: 'ann' }, 'subject must be an object'],
      [{ action: { name: 1 } }, 'action.name must be a string'],
      [{ resource: { ...ASKED.resource, properties: [] } }, 'resource.properties must be an object'],
      [{ context: 1 }, 'context must be an object'],
    ];
    for (const url of [ONE, MANY]) {
      for (const [fault, json] of faults)
        t.match(await post(url, { ...ASKED, ...fault }), { status: 400, json });
      for (const body of ['', '{', '[]', 'null'])
        t.match(await post(url, body), { status: 400, json: /malformed/ });
      for (const type of ['text/plain', 'application/yaml', 'application/jsonp', ''])
        t.match(
          await post(url, ASKED, { 'content-type': type }),
          { status: 400, json: /content type/ },
          type,
        );
      t.equal((await server.request(url, { body: ASKED })).status, 400, 'no content type');
      t.equal((await post(url, ASKED, { 'content-type': 'Application/JSON; charset=utf-8' })).status, 200);
    }
    const batchFaults = [
      { evaluations: {} },
      { evaluations: [1] },
      { options: 1 },
      { options: { evaluations_semantic: 'some' } },
      { subject: 1 },
      { evaluations: [{}, {}, {}, {}, {}, {}] },
    ];
    for (const fault of batchFaults)
      t.equal(
        (await post(MANY, { ...ASKED, evaluations: [ASKED], ...fault })).status,
        400,
        JSON.stringify(fault),
      );
  });

  t.test('several evaluations', async (t) => {
    const [yes, no, incomplete] = [
      giving(true),
      giving(false),
      { ...giving(true), resource: { type: 'doc' } },
    ];
    const cases = [
      [undefined, [yes, no, incomplete, CLASH, yes], [true, false, false, false, true]],
      ['execute_all', [no, { ...yes, subject: null }, yes], [false, false, true]],
      ['deny_on_first_deny', [yes, no, yes], [true, false]],
      ['deny_on_first_deny', [yes, CLASH, yes], [true, false]],
      ['deny_on_first_deny', [yes, yes], [true, true]],
      ['permit_on_first_permit', [no, incomplete, yes, no], [false, false, true]],
    ];
    for (const [semantic, evaluations, expected] of cases) {
      const { json } = await post(MANY, {
        ...ASKED,
        evaluations,
        options: { evaluations_semantic: semantic },
      });
      t.strictSame(
        json.evaluations.map(({ decision }) => decision),
        expected,
        semantic,
      );
    }
    t.strictSame((await post(MANY, { ...ASKED, evaluations: [incomplete] })).json.evaluations, [
      { decision: false, context: { error: { status: 400, message: 'resource.id is required' } } },
    ]);
    for (const evaluations of [undefined, []])
      t.strictSame((await post(MANY, { ...ASKED, ...yes, evaluations })).json, { decision: true });
  });

  t.test('the request id comes back', async (t) => {
    for (const body of [ASKED, '{', { ...ASKED, ...CLASH }])
      t.equal((await post(ONE, body, { 'x-request-id': 'any text' })).headers['x-request-id'], 'any text');
    t.notOk((await post(ONE, ASKED)).headers['x-request-id']);
  });

  t.test('metadata', async (t) => {
    const endpoints = {
      access_evaluation_endpoint: server.url + ONE,
      access_evaluations_endpoint: server.url + MANY,
    };
    for (const tenant of ['', '/acme/eu'])
      t.strictSame((await server.request(`${METADATA}${tenant}?x`)).json, {
        policy_decision_point: server.url + tenant,
        ...endpoints,
      });
    t.equal((await server.request(METADATA, { headers: { host: 'a/b' } })).status, 400);
    t.equal((await post('/access/v1/search/subject', ASKED)).status, 404);
  });
});

t.test('behind a proxy, with tokens, and failing open', async (t) => {
  const flags = [
    `--tokens-file=${folder}/tokens.json`,
    '--authzen-url=https://pdp.example.com/',
    '--fail-mode=open',
  ];
  const post = posterOf(await startServer(t, [...SCRIPTED, ...flags]));
  const bearer = { authorization: 'Bearer a-long-enough-token-for-a-test' };
  t.match(await post(ONE, ASKED, { 'x-request-id': '7' }), {
    status: 401,
    headers: { 'www-authenticate': 'Bearer', 'x-request-id': '7' },
    json: /credentials/,
  });
  t.match((await post(METADATA, undefined, bearer)).json, {
    policy_decision_point: /^https:\/\/pdp\.example\.com$/,
    access_evaluation_endpoint: `https://pdp.example.com${ONE}`,
  });
  t.match((await post(MANY, { ...ASKED, evaluations: [CLASH, { action: {} }] }, bearer)).json.evaluations, [
    { decision: true, context: { warning: { code: 'failed_open' } } },
    { decision: false },
  ]);
});

t.test('over HTTP/2', async (t) => {
  const session = connect((await startServer(t, [...SCRIPTED, '--h2c'])).url);
  const stream = session.request({ ':method': 'POST', ':path': MANY, 'content-type': 'application/json' });
  stream.end(JSON.stringify({ ...ASKED, evaluations: [giving(true)] }));
  t.strictSame(await readJson(stream), { evaluations: [{ decision: true }] });
  session.destroy();
});
