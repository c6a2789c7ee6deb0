import { once } from 'node:events';
import { connect, constants } from 'node:http2';
import { join } from 'node:path';
import { json as readJson } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { tokenOf, tokensFlag } from '../support/access.js';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { runPostern, send, startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';
import { authority, certificate, dns, ip, keyPem, names } from '../support/x509.js';
import { AUTHZ_CASES, AUTHZ_POLICY, ECHO_POLICY } from './authz-cases.js';

const root = certificate('root', { extensions: [authority()] });
const middle = certificate('middle', { issuer: root, extensions: [authority()] });
const own = certificate('server', { issuer: root, extensions: [names(dns('localhost'), ip(127, 0, 0, 1))] });
const folder = folderWith({
  'served/authz.rego': AUTHZ_POLICY,
  'served/echo.rego': ECHO_POLICY,
  'ca.pem': root.pem,
  'cert.pem': own.pem,
  'key.pem': keyPem(own.key),
  'config.yaml': 'default_authorization_decision: /gatekeeper/open',
  'gatekeeper.rego': 'package gatekeeper\nopen := input.method == "GET"',
});
const file = (name) => join(folder, name);
const BASIC = ['--authorization=basic', file('served')];
const TOKEN = ['--authentication=token', ...BASIC];
const HTTPS = [`--tls-cert-file=${file('cert.pem')}`, `--tls-private-key-file=${file('key.pem')}`];
const TLS = ['--authentication=tls', `--tls-ca-cert-file=${file('ca.pem')}`, ...HTTPS];

const ask = (url, [method, path, body, headers]) => send(url, path, { method, body, headers });
const inputSeen = ({ json }) => JSON.parse(json.message);
const showing = (...chain) => ({
  ca: root.pem,
  cert: chain.map(({ pem }) => pem).join(''),
  key: chain[0] && keyPem(chain[0].key),
  agent: false,
});

// The numbers are the last arcs of C, ST, L, STREET, POSTALCODE, O, OU, CN, SERIALNUMBER and title.
const everyPart = [6, 8, 7, 9, 17, 10, 11, 11, 3, 5, 12].map((arc, at) => [arc, `v${at}`]).toReversed();
const CLIENTS = [
  ['CN=ann', [certificate('ann', { issuer: root })]],
  ['CN=bo', [certificate('bo', { issuer: middle }), middle]],
  ['CN=\\#a\\,O=b\\+\\"\\<\\>\\;\\\\é\\ ', [certificate('#a,O=b+"<>;\\é ', { issuer: root })]],
  [
    'SERIALNUMBER=v9,CN=v8,OU=v7+OU=v6,O=v5,POSTALCODE=v4,STREET=v3,L=v2,ST=v1,C=v0',
    [certificate(everyPart, { issuer: root })],
  ],
];

t.test('system.authz decides every request, and no fail mode, cache or upstream server does', async (t) => {
  const unreachable = `--upstream=system=unix://${file('absent.sock')}`;
  const server = await startServer(t, [...TOKEN, '--fail-mode=open', unreachable]);
  for (const [request, status, expected = {}] of AUTHZ_CASES) {
    const reply = await ask(server.url, request);
    const name = JSON.stringify(request);
    t.equal(reply.status, status, name);
    if (typeof expected === 'string') t.equal(reply.json.message, expected, name);
    else
      for (const [field, value] of Object.entries(expected))
        t.ok(
          isDeepStrictEqual((status === 401 ? inputSeen(reply) : reply.json)[field], value),
          `${name}: ${field}`,
        );
  }
  t.equal((await server.request('/healthz')).status, 200);
  const zipped = await ask(server.url, ['POST', '/', gzipSync('[1]'), { 'content-encoding': 'gzip' }]);
  t.same(inputSeen(zipped).body, [1]);
});

t.test('the policy sees what the route will act on', async (t) => {
  const server = await startServer(t, TOKEN);
  for (const [method, url, path] of [
    ['GET', '/v1/data/users/+007', ['v1', 'data', 'users', '7']],
    ['POST', '/v1/batch/data/007', ['v1', 'batch', 'data', '7']],
    ['PUT', '/v1/data/users/007', ['v1', 'data', 'users', '007']],
    ['PUT', '/v1/policies/system%2Fauthz', ['v1', 'policies', 'system', 'authz']],
    ['GET', 'http://host/v1/data/a', ['v1', 'data', 'a']],
  ])
    t.same(inputSeen(await ask(server.url, [method, url])).path, path, url);
  t.notMatch(await ask(server.url, ['POST', '/v1/query?ok', '{"Query": "x := 1"}']), { status: 200 });
  t.same(Object.keys(inputSeen(await server.request('/?__proto__=1')).params), ['__proto__']);
  const foreign = await ask(server.url, ['PUT', '/v1/data/a?ok', '1', { origin: 'https://page.example' }]);
  t.equal(foreign.status, 403);
});

t.test('it covers the diagnostic listener, and works beside the decision log', async (t) => {
  const flags = ['--diagnostic-addr=127.0.0.1:0', '--set=decision_logs.console=true', file('served')];
  const env = { OPA_RUN_AUTHORIZATION: 'basic', OPA_RUN_AUTHENTICATION: 'token' };
  const server = await startServer(t, ['--addr=127.0.0.1:0', '--store=memory', ...flags], {
    env,
    bare: true,
  });
  const [diagnostic] = (await server.waitForLog(/^Listening/))['diagnostic-addrs'];
  for (const [url, status] of Object.entries({
    '/health': 401,
    '/metrics': 401,
    '/nowhere': 401,
    '/metrics?ok': 200,
    '/healthz': 200,
  }))
    t.equal((await send(diagnostic, url)).status, status, url);
  t.equal((await server.request('/v1/data/a?ok', { method: 'PUT', body: '1', token: 's3cret' })).status, 204);
  t.equal((await server.request('/v1/data/a?ok', { token: 's3cret' })).json.result, 1);
  const { stdout, stderr } = await server.stop();
  t.equal((stdout + stderr).match(/Decision Log/g).length, 1, 'the rule itself is not logged');
  t.notMatch(stdout + stderr, /s3cret/);
});

t.test('HTTP/2 is judged and counted alike', async (t) => {
  const server = await startServer(t, [...TOKEN, '--h2c', '--max-writes-in-flight=1']);
  const session = connect(server.url);
  t.teardown(() => session.destroy());
  const begin = (method, path) =>
    session.request({ ':method': method, ':path': path, authorization: 'Bearer a' });
  const put = async () =>
    (await once(begin('PUT', '/v1/data/a?ok').end('1').resume(), 'response'))[0][':status'];
  t.strictSame(inputSeen({ json: await readJson(begin('GET', '/health')) }), {
    headers: { Authorization: ['Bearer a'] },
    identity: 'a',
    method: 'GET',
    params: {},
    path: ['health'],
  });
  const held = begin('PUT', '/v1/data/a?ok');
  await until(async () => (await put()) === 429);
  held.close(constants.NGHTTP2_CANCEL);
  await until(async () => (await put()) === 204);
});

t.test('OPA agrees', needs({ opa }), async (t) => {
  const [ours, theirs] = await Promise.all([startServer(t, TOKEN), startOpa(TOKEN)]);
  t.teardown(() => theirs.stop());
  for (const [request] of AUTHZ_CASES) {
    const [a, b] = await Promise.all([ask(ours.url, request), ask(theirs.url, request)]);
    const essence = ({ status, json }) => [status, json?.code, json?.result, status === 400 || json?.message];
    t.strictSame(essence(a), essence(b), JSON.stringify(request));
  }
});

t.test("with the server's own credentials, the identity is the actor", async (t) => {
  const server = await startServer(t, [tokensFlag(['ann']), ...TOKEN]);
  t.equal(inputSeen(await server.request('/v1/data/a', { token: tokenOf('ann') })).identity, 'ann');
  t.equal(inputSeen(await server.request('/health', { token: 'ann' })).identity, undefined);
  t.equal((await server.request('/health?ok')).status, 200);
  for (const token of [undefined, 'ann'])
    t.equal((await server.request('/v1/data/a?ok', { token })).status, 401);
});

t.test('the rule can be another, and without --authentication there is no identity', async (t) => {
  const flags = ['--authorization=basic', '--addr=127.0.0.1:0', '--store=memory'];
  const other = await startServer(t, [...flags, '-c', file('config.yaml'), file('gatekeeper.rego')], {
    bare: true,
  });
  t.equal((await other.request('/v1/data')).status, 200);
  t.equal((await other.request('/v1/data', { body: {} })).status, 401);
  const plain = await startServer(t, BASIC);
  t.equal(inputSeen(await plain.request('/health', { token: 'abc' })).identity, undefined);
});

t.test('a client certificate names the caller', async (t) => {
  const server = await startServer(t, [...TLS, ...BASIC, '--addr=127.0.0.1:0', '--addr=http://127.0.0.1:0']);
  for (const [identity, chain] of CLIENTS) {
    const input = inputSeen(await server.request('/health', showing(...chain)));
    t.equal(input.identity, identity);
    // The client adds the root to a chain of one.
    t.same(
      input.client_certificates.slice(0, chain.length).map(({ Raw }) => Raw),
      chain.map(({ bytes }) => bytes.toString('base64')),
    );
  }
  const expired = certificate('ann', { issuer: root, until: 2021 });
  for (const chain of [[], [certificate('ann')], [expired]])
    await t.rejects(server.request('/health?ok', showing(...chain)));
  t.equal(inputSeen(await send(server.urls[1], '/health', { token: 'abc' })).identity, undefined);
  const probe = await runPostern(['health', `--addr=${server.url}`], {
    env: { POSTERN_TLS_CERT_FILE: 'cert.pem' },
  });
  t.match(probe, { status: 0 });
});

t.test('OPA reads certificates alike', needs({ opa }), async (t) => {
  const ours = await startServer(t, [...TLS, ...BASIC]);
  const placeholder = await startServer(t, HTTPS);
  await placeholder.stop();
  const theirs = await startOpa([...TLS, ...BASIC, `--addr=${placeholder.url}`]);
  t.teardown(() => theirs.stop());
  for (const [identity, chain] of CLIENTS) {
    const [a, b] = await Promise.all([ours, placeholder].map(({ url }) => send(url, '/', showing(...chain))));
    t.strictSame(inputSeen(a), inputSeen(b), identity);
  }
});

t.test('a certificate is a credential like any other', async (t) => {
  const server = await startServer(t, [...TLS, '--addr=127.0.0.1:0', '--addr=http://127.0.0.1:0']);
  const ann = showing(...CLIENTS[0][1]);
  const body = { input: { actor: 'bo', action: 'read' } };
  t.equal((await server.request('/v1/data/omnigraph/access', { ...ann, body })).json.result.actor, 'CN=ann');
  t.equal((await server.request('/v1/data', ann)).status, 403);
  t.equal((await send(server.urls[1], '/v1/data/a')).status, 401);
  for (const [flags, stderr] of [
    [HTTPS, /needs --tls-ca-cert-file/],
    [[...HTTPS, `--tls-ca-cert-file=${file('key.pem')}`], /cannot use --tls-ca-cert-file/],
  ])
    t.match(await runPostern(['run', '--addr=127.0.0.1:0', '--authentication=tls', ...flags]), {
      status: 1,
      stderr,
    });
});
