import { OPAClient } from '@open-policy-agent/opa';
import { OpaApiClient } from '@open-policy-agent/opa/sdk/index.js';
import t from 'tap';
import { startServer } from '../support/server.js';

const POLICY = `package app
default allow := false
allow if input.user == "ann"
echo := input
clash := 1 if input.one
clash := 2 if input.two
`;
const folder = t.testdir({ 'app.rego': POLICY, 'main.rego': 'package system\nmain := {"user": input.user}' });

t.test("OPA's TypeScript client", async (t) => {
  const { url } = await startServer(t, [folder]);
  const client = new OPAClient(url);
  const both = { one: true, two: true };

  t.equal(await client.evaluate('app/allow', { user: 'ann' }), true);
  t.equal(await client.evaluate('app/allow'), false);
  t.equal(await client.evaluate('app/missing', {}), undefined);
  for (const input of [false, 0, 'text', [1], { a: { b: 'é' } }])
    t.strictSame(await client.evaluate('app/echo', input), input);
  t.strictSame(await client.evaluateDefault({ user: 'bo' }), { user: 'bo' });
  await t.rejects(client.evaluate('app/clash', both), {
    code: 'internal_error',
    errors: [{ code: 'eval_conflict_error', location: { row: 6, col: 1 } }],
  });

  t.strictSame(await client.evaluateBatch('app/allow', { a: { user: 'ann' }, b: { user: 'bo' } }), {
    a: true,
    b: false,
  });
  const mixed = { a: { one: true }, b: both, c: {} };
  t.match(await client.evaluateBatch('app/clash', mixed), {
    a: 1,
    b: { code: 'internal_error', httpStatusCode: '500', errors: [{ code: 'eval_conflict_error' }] },
    c: undefined,
  });
  await t.rejects(client.evaluateBatch('app/clash', mixed, { rejectMixed: true }), {
    code: 'internal_error',
  });
  await t.rejects(client.evaluateBatch('app/clash', { a: both }), {
    responses: { a: { code: 'internal_error' } },
  });
  await t.rejects(client.getFilters('app/allow', {}, { target: 'postgresql' }), /Status 501/);

  const api = new OpaApiClient({ serverURL: url });
  t.match(await api.health(), { healthyServer: {} });
  const options = { path: 'app/echo', metrics: true, provenance: true, pretty: true, acceptEncoding: 'gzip' };
  const long = 'x'.repeat(5000);
  t.match(
    (await api.executePolicyWithInput({ ...options, requestBody: { input: long } })).successfulPolicyResponse,
    {
      result: long,
      metrics: Object,
      provenance: { version: String },
    },
  );
  const requestBody = { inputs: { a: { user: long } } };
  t.match(
    (await api.executeBatchPolicyWithInput({ ...options, requestBody })).batchSuccessfulPolicyEvaluation,
    {
      responses: { a: { result: { user: long } } },
      metrics: Object,
    },
  );
});

t.test('the calls that OPAL makes', async (t) => {
  const server = await startServer(t, [
    '--server',
    '--authentication=off',
    '--authorization=off',
    '--log-level=info',
  ]);
  const call = (method, url, body, type) =>
    server.request(url, { method, body, token: 'unused', headers: type && { 'content-type': type } });
  const statusOf = async (...request) => (await call(...request)).status;
  const putPolicy = (id, text) => statusOf('PUT', `/v1/policies/${id}`, text, 'text/plain');
  const putData = (path, value) => statusOf('PUT', `/v1/data${path}`, value, 'text/plain; charset=utf-8');
  const allows = async (user) => (await server.decide('rbac/allow', { user })).result;
  const modules = {
    'repo/rbac.rego':
      'package rbac\ndefault allow := false\nallow if data.utils.has_role(input.user, "admin")',
    'repo/utils.rego': 'package utils\nhas_role(user, role) if role in data.users[user].roles',
  };

  t.equal(await statusOf('GET', '/health'), 200);
  t.strictSame((await call('GET', '/v1/policies')).json, { result: [] });
  await putPolicy('repo/stale.rego', 'package stale');

  const [rbac, utils] = Object.entries(modules);
  t.equal(await putPolicy(...rbac), 400, 'a module that comes before what it needs is tried again later');
  t.equal(await putPolicy(...utils), 200);
  t.equal(await putPolicy(...rbac), 200);
  const { result: listed } = (await call('GET', '/v1/policies')).json;
  for (const { id } of listed.filter((policy) => !modules[policy.id])) {
    t.equal(await statusOf('DELETE', `/v1/policies/${id}`), 200);
    t.equal(await statusOf('DELETE', `/v1/policies/${id}`), 404);
  }
  t.strictSame(
    (await call('GET', '/v1/policies')).json.result.map(({ id, raw }) => [id, raw]),
    [rbac, utils],
  );
  t.equal((await call('GET', '/v1/policies/repo/rbac.rego')).json.result.raw, rbac[1]);

  t.equal(await putData('', { users: { ann: { roles: ['admin'] } } }), 204);
  t.equal(await putData('/users/bo', { roles: [] }), 204);
  t.strictSame([await allows('ann'), await allows('bo')], [true, false]);
  const promotion = [{ op: 'add', path: '/bo/roles/-', value: 'admin' }];
  t.equal(await statusOf('PATCH', '/v1/data/users', promotion, 'application/json-patch+json'), 204);
  t.equal(await statusOf('DELETE', '/v1/data/users/ann'), 204);
  t.equal(await statusOf('DELETE', '/v1/data/users/ann'), 404);
  t.strictSame([await allows('ann'), await allows('bo')], [false, true]);

  const health = 'package system.opal\nready := true\nhealthy := true';
  t.equal(await putPolicy('opa/healthcheck/opal.rego', health), 200);
  t.strictSame((await call('GET', '/v1/data/system/opal/healthy')).json, { result: true });

  const { result: backup } = (await call('GET', '/v1/data')).json;
  t.strictSame(backup, { rbac: { allow: false }, users: { bo: { roles: ['admin'] } }, utils: {} });
  t.equal(await putData('', {}), 204);
  t.equal(await allows('bo'), false);
  t.equal(await putData('', { users: backup.users }), 204);
  t.equal(await allows('bo'), true);
  t.match(await server.stop(), { status: 0 });
});
