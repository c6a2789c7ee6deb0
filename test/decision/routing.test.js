import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { decisionSettings } from '#postern/decision/settings.js';
import { send, shortTempFolder, startServer } from '../support/server.js';
import { stubUpstream } from '../support/stub-upstream.js';

const BUNDLE = fileURLToPath(new URL('../fixtures/wasm/authz.tar.gz', import.meta.url));

const folderQuestion = (action) => ({
  user: { email: 'ann@example.com' },
  action,
  path: '/a.pdf',
  policy_chain: { levels: [{ acl: { permissions: { '*@example.com': 'r' } } }] },
});

const shadowed = (server) =>
  server
    .logs()
    .filter(({ msg, level }) => msg === 'Route is shadowed.' && level === 'warn')
    .map(({ path, engine, shadowed_by }) => `${engine} ${path} by ${shadowed_by}`);

t.test('the cascade and a WASM bundle, over TCP and over a socket', async (t) => {
  const server = await startServer(t, [
    '--addr=127.0.0.1:0',
    `--addr=unix://${join(shortTempFolder(t), 's')}`,
    BUNDLE,
  ]);
  t.equal(server.urls.length, 2);
  for (const url of server.urls) {
    const ask = async (path, input) => (await send(url, `/v1/data/${path}`, { body: { input } })).json;
    t.strictSame(await ask('zddc/access/allow', folderQuestion('read')), { result: true });
    t.strictSame(await ask('zddc/access/allow', folderQuestion('write')), { result: false });
    t.strictSame(await ask('authz/allow', { user: 'ada', action: 'write' }), { result: true });
    t.strictSame(await ask('authz/allow', { user: 'bob', action: 'write' }), { result: false });
    t.strictSame(await ask('authz/verdict/roles', { user: 'bob' }), { result: ['viewer'] });
    t.strictSame(await ask('users/ada/role', {}), { result: 'editor' });
  }
  t.same(shadowed(server), []);
});

t.test('a model', async (t) => {
  const server = await startServer(t);
  t.match((await server.decide('zddc/access', folderQuestion('read'))).result, {
    allow: true,
    code: String,
    reason: String,
  });
  t.strictSame(await server.decide('zddc/access/missing', folderQuestion('read')), {});
  t.strictSame(await server.decide('zddc', folderQuestion('read')), {});
  t.strictSame((await server.request('/v1/data')).json, { result: {} });
  t.match(await server.decide('zddc/access/allow', { ...folderQuestion('read'), user: { email: 5 } }), {
    result: false,
    warning: { code: 'invalid_input', message: /user\.email/ },
  });
});

t.test('rules or data replace a whole model', async (t) => {
  const folder = t.testdir({
    'own.rego': 'package zddc.access\nown := true',
    'beside.rego': 'package cedar\nbeside := true',
    'data.json': '{"forge":{"access":{"allow":false}}}',
  });
  const server = await startServer(t, [folder]);
  t.strictSame(await server.decide('zddc/access', folderQuestion('read')), { result: { own: true } });
  t.strictSame(await server.decide('zddc/access/allow', folderQuestion('read')), {});
  t.strictSame(await server.decide('forge/access', {}), { result: { allow: false } });
  t.match(await server.decide('cedar/access', {}), { result: { allow: false, code: 'invalid_input' } });
  t.same(shadowed(server), ['model /zddc/access by rego', 'model /forge/access by rego']);
});

t.test('an upstream server comes first, and the longest prefix wins', async (t) => {
  const [wide, narrow] = await Promise.all(
    ['wide', 'narrow'].map((result) => stubUpstream(t, () => ({ result }))),
  );
  const server = await startServer(t, [
    `--upstream=authz/verdict/roles=${narrow.url}`,
    `--upstream=authz=${wide.url.replace('//', '//me:hunter2@')}`,
    `--upstream=zddc=${wide.url}`,
    BUNDLE,
  ]);
  const expected = {
    'authz/verdict': 'wide',
    'authz/verdict/roles/0': 'narrow',
    'zddc/access': 'wide',
    authzx: undefined,
  };
  for (const [path, result] of Object.entries(expected))
    t.equal((await server.decide(path, {})).result, result, path);
  t.same(shadowed(server).toSorted(), [
    'model /zddc/access by upstream',
    'rego /authz by upstream',
    'wasm /authz/allow by upstream',
    'wasm /authz/verdict by upstream',
  ]);
  t.match((await server.waitForLog(/Routing/)).routes[1], {
    path: '/authz',
    engine: 'upstream',
    source: wide.url,
  });
  t.notMatch((await server.stop()).stderr, 'hunter2');
});

t.test('an upstream that cannot be meant is refused', async (t) => {
  const cases = [
    [['a'], /PREFIX=URL/],
    [['=http://127.0.0.1'], /expected a path/],
    [['data.a=http://127.0.0.1'], /plain path/],
    [['a=ftp://127.0.0.1'], /http:\/\//],
    [['a=unix://relative'], /unix:\/\/\//],
    [['a=http://127.0.0.1/v1/data/a'], /without \/v1\/data/],
    [['a=http://me:100%@127.0.0.1'], /percent/],
    [['a=http://127.0.0.1', '/a/=http://127.0.0.1:2'], /\/a is given twice/],
  ];
  for (const [given, message] of cases) t.throws(() => decisionSettings.upstreams.type.read(given), message);
});
