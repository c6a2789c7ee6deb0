import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { putData } from '#postern/state/writes/data-writes.js';
import { startBundleServer } from '../support/bundle-server.js';
import { withOpaServer } from './with-opa.js';
import { needs, opa } from '../support/oracle.js';
import { startServer } from '../support/server.js';
import { archiveOf, folderWith, openTestState, until, writeFiles } from '../support/state.js';

t.jobs = 8;

const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
const PLAIN = fixture('bundles/plain.tar.gz');
const AT_ONCE = { min_delay_seconds: 0, max_delay_seconds: 0 };
const HMAC_KEYS = { shared: { algorithm: 'HS256', key: 'secret', scope: 'write' } };

const snapshotOf = (app, revision = '') =>
  archiveOf({ '.manifest': { revision, roots: ['app'] }, 'data.json': { app } });
const deltaOf = (data, roots = ['app']) =>
  archiveOf({ '.manifest': { revision: 'd', roots }, 'patch.json': { data } });
const configFor = (server, bundle, more) => ({
  services: { s: { url: server.url } },
  bundles: { app: { polling: AT_ONCE, ...bundle } },
  ...more,
});

/** A state that polls a server for the bundle `app`. `publish` gives its status once the state has seen an archive. */
async function polling(t, bundle, { paths = [], server, ...more } = {}) {
  server ??= await startBundleServer(t);
  const state = await openTestState(t, paths, { config: configFor(server, bundle, more) });
  let tags = 0;
  const publish = async (archive, etag = `"${++tags}"`) => {
    server.serve(archive, etag);
    await server.polled();
    return state.remoteBundles.statuses[0];
  };
  return { server, state, publish, allows: (user) => state.ask('app/allow', { user }) };
}

t.test(
  'every poll sends the tag of the bundle in force, and a broken bundle never replaces it',
  async (t) => {
    const { server, state, publish, allows } = await polling(t);
    await server.polled();
    t.match(state.remoteBundles, {
      isReady: false,
      statuses: [{ code: 'bundle_error', http_code: 404, message: /Not Found/ }],
    });
    const status = await publish(PLAIN, '"r1"');
    t.match(status, {
      name: 'app',
      active_revision: 'r1',
      type: 'snapshot',
      size: PLAIN.length,
      code: undefined,
    });
    t.match(server.requests[0], { url: '/bundles/app', headers: { prefer: /^modes=snapshot,delta$/ } });
    t.match(await state.ask('system/bundles'), { app: { etag: '"r1"', manifest: { revision: 'r1' } } });

    const [good, seen] = [state.current, server.requests.length];
    await server.polled();
    const broken = archiveOf({ '.manifest': { revision: 'r2' }, 'p.rego': 'package app\nallow if unsafe' });
    t.match(await publish(broken, '"r2"'), {
      active_revision: 'r1',
      errors: [{ code: 'rego_unsafe_var_error' }],
    });
    t.match(await publish(Buffer.from('<html>'), '"r3"'), { message: /not a valid gzip/ });
    t.same(
      new Set(server.requests.slice(seen).map(({ headers }) => headers['if-none-match'])),
      new Set(['"r1"']),
    );
    t.same([state.current === good, await allows('ada'), state.remoteBundles.isReady], [true, true, true]);
  },
);

t.test('a bundle replaces its roots, and leaves the rest', async (t) => {
  const folder = folderWith({
    'a.json': { local: 1, app: { old: 1 } },
    'p.rego': 'package app\nallow := true',
  });
  const other = join(
    folderWith({ 'o.tar.gz': archiveOf({ '.manifest': { roots: ['other'] } }) }),
    'o.tar.gz',
  );
  const { state, publish } = await polling(t, {}, { paths: [folder, other] });
  await putData(state.writer, ['written'], '1');
  await publish(snapshotOf({ a: 1 }));
  await publish(snapshotOf({ b: 2 }));
  t.strictSame(await state.ask(''), { app: { b: 2 }, local: 1, written: 1 });
  await t.rejects(putData(state.writer, ['app', 'b'], '1'), /owned by bundle "app"/);
  t.match(await publish(archiveOf({ 'data.json': {} })), { message: /overlap the roots \["other"\]/ });
  await publish(archiveOf({ '.manifest': { roots: ['moved'] } }));
  await putData(state.writer, ['app', 'b'], '1');
});

const DELTAS = [
  [
    [
      { op: 'upsert', path: '/app/a/b/c', value: 1 },
      { op: 'upsert', path: '/app/list/-', value: 2 },
    ],
    { list: [1, 2], a: { b: { c: 1 } } },
  ],
  [
    [
      { op: 'replace', path: '/app/list/0', value: 0 },
      { op: 'remove', path: '/app/a/b' },
    ],
    { list: [0, 2], a: {} },
  ],
  [
    [
      { op: 'upsert', path: '/app/half', value: 1 },
      { op: 'replace', path: '/app/absent', value: 1 },
    ],
  ],
  [[{ op: 'remove', path: '/app/absent' }]],
  [[{ op: 'upsert', path: '/elsewhere', value: 1 }]],
  [[{ op: 'add', path: '/app/a', value: 1 }]],
  [[{ op: 'upsert', path: '/app/a', value: 1 }], undefined, ['app', 'more']],
];

/** Publishes each delta, and then one with no operations. A delta with no data beside it is one to refuse. */
async function checkDeltas(t, publish, readApp) {
  let expected = { list: [1] };
  await publish(snapshotOf(expected));
  for (const [operations, data, roots] of DELTAS) {
    await publish(deltaOf(operations, roots));
    t.strictSame(await readApp(), (expected = data ?? expected), JSON.stringify(operations));
  }
  await publish(deltaOf([]));
  t.equal(await readApp(), undefined);
}

t.test('deltas, which also outlast a reload', async (t) => {
  const { state, publish } = await polling(t);
  t.match(await publish(deltaOf(DELTAS[0][0])), { message: /before any snapshot/ });
  await checkDeltas(t, publish, () => state.reload().then(() => state.ask('app')));
});

t.test('OPA agrees on the deltas', needs({ opa }), async (t) => {
  t.plan(DELTAS.length + 1);
  const server = await startBundleServer(t);
  const config = configFor(server, { polling: { long_polling_timeout_seconds: 1 } });
  let tags = 0;
  const publish = (archive) => {
    server.serve(archive, `"${++tags}"`, { 'content-type': 'application/vnd.openpolicyagent.bundles' });
    return server.polled();
  };
  await withOpaServer(['-c', 'c.json'], folderWith({ 'c.json': config }), (request) =>
    checkDeltas(t, publish, async () => (await request('GET', '/v1/data/app')).result),
  );
});

t.test('where signing is configured, nothing unsigned is taken', async (t) => {
  const { publish, allows } = await polling(t, { signing: { keyid: 'shared' } }, { keys: HMAC_KEYS });
  t.match(await publish(PLAIN), { message: /not signed/ });
  t.match(await publish(fixture('bundles/rsa.tar.gz')), { message: /signature is not valid/ });
  await publish(fixture('bundles/hmac.tar.gz'));
  t.match(await publish(deltaOf([{ op: 'upsert', path: '/app/admins/-', value: 'eve' }])), {
    message: /not signed/,
  });
  t.match(await publish(fixture('bundles/hmac-delta.tar.gz')), { type: 'delta', active_revision: 'r2' });
  t.same([await allows('ada'), await allows('bob'), await allows('eve')], [true, true, false]);
});

t.test('a signature may name its key, and needs one', async (t) => {
  const signed = fixture('bundles/hmac.tar.gz');
  t.match(await (await polling(t, {}, { keys: HMAC_KEYS })).publish(signed), { active_revision: 'r1' });
  t.match(await (await polling(t)).publish(signed), { message: /no verification key/ });
});

t.test('a persisted bundle serves while the server is down', async (t) => {
  const folder = folderWith();
  const options = { paths: [folder], persistence_directory: join(folder, '.opa') };
  const first = await polling(t, { persist: true }, options);
  await first.publish(PLAIN);
  t.match(await first.publish(deltaOf(DELTAS[0][0])), { message: /cannot be used with persist/ });
  await first.state.close();
  t.ok(readFileSync(join(folder, '.opa/bundles/app/bundle.tar.gz')).equals(PLAIN));
  const second = await polling(t, { persist: true }, options);
  t.same(
    [await second.allows('ada'), second.state.remoteBundles.isReady, second.state.current.bundles.length],
    [true, true, 1],
  );

  const strict = await polling(
    t,
    { persist: true, signing: { keyid: 'shared' } },
    { ...options, keys: HMAC_KEYS },
  );
  t.equal(await strict.allows('ada'), undefined, 'the copy is verified again');
  writeFiles(folder, { '.opa/bundles/app/bundle.tar.gz': 'damaged' });
  t.match(await (await polling(t, { persist: true }, options)).publish(PLAIN), { active_revision: 'r1' });
});

t.test('long polling lasts while the server supports it', async (t) => {
  const server = await startBundleServer(t);
  const held = [];
  server.answer = (_, response) => held.push(response);
  const { state } = await polling(
    t,
    { polling: { long_polling_timeout_seconds: 30, min_delay_seconds: 2, max_delay_seconds: 2 } },
    { server },
  );
  const reply = async (status, headers, body) => {
    await until(() => held.length > 0);
    held.shift().writeHead(status, headers).end(body);
  };
  await reply(200, { 'content-type': 'application/vnd.openpolicyagent.bundles' }, snapshotOf(1));
  await reply(304);
  await reply(200, { 'content-type': 'application/gzip' }, snapshotOf(2));
  await until(() => held.length > 0);
  t.same(
    server.requests.map(({ headers }) => headers.prefer.endsWith(';wait=30')),
    [true, true, true, false],
  );
  t.equal(await state.ask('app'), 2);
  await t.resolves(state.close(), 'a held request does not hold up the end');
});

t.test('size limits', async (t) => {
  const { publish } = await polling(t, { size_limit_bytes: 100 }, { max_bundle_size: 10_000 });
  t.match(await publish(snapshotOf('x'.repeat(100))), { message: /data.json is larger .*size_limit_bytes/ });
  t.match(await publish(snapshotOf('x'.repeat(20_000))), { message: /inflates past/ });
  t.match(await publish(Buffer.alloc(10_001)), { message: /larger than the limit of 10000 bytes/ });
});

t.test('a URL as a path, and a file as a resource', async (t) => {
  const server = await startBundleServer(t);
  server.serve(PLAIN);
  const folder = folderWith({
    'o.tar.gz': archiveOf({ '.manifest': { roots: ['o'] }, 'data.json': { o: 1 } }),
  });
  const config = { bundles: { o: { resource: pathToFileURL(join(folder, 'o.tar.gz')).href } } };
  const flags = { config, 'ready-timeout': 60, 'persistence-directory': folder };
  const state = await openTestState(t, [`${server.url}/a/b.tar.gz?v=1`], flags);
  t.same(
    [server.requests[0].url, await state.ask('app/admins'), await state.ask('o')],
    ['/a/b.tar.gz?v=1', ['ada'], 1],
  );
  await until(() => existsSync(join(folder, 'bundles/cli1/bundle.tar.gz')));
});

t.test('what cannot work stops start-up', async (t) => {
  const { url } = await startBundleServer(t);
  const service = (fields) => ({ services: { s: { url, ...fields } } });
  const bundle = (fields, name = 'b') => ({ ...service(), bundles: { [name]: fields } });
  const oauth2 = { token_url: url, client_id: 'a', client_secret: 'b' };
  for (const [config, message] of [
    [service({ type: 'oci' }), /does not support OCI/],
    [service({ credentials: { s3_signing: {} } }), /does not support the credentials of cloud vendors/],
    [service({ credentials: { oauth2: { ...oauth2, signing_key: 'k' } } }), /signed assertions/],
    [service({ credentials: { oauth2, bearer: { token: 'x' } } }), /not both/],
    [
      service({ credentials: { bearer: { tokn: 'x' } } }),
      /bearer: unknown key "tokn" \(did you mean token\?\)/,
    ],
    [service({ url: 'ftp://127.0.0.1' }), /url: expected an http or https URL/],
    [{ services: [{ url }] }, /needs a name/],
    [{ bundles: { b: {} } }, /needs an entry under services/],
    [bundle({ service: 'z' }), /unknown service/],
    [bundle({ signing: { keyid: 'k' } }), /unknown key, k/],
    [bundle({ polling: { min_delay_seconds: 2, max_delay_seconds: 1 } }), /less than min_delay_seconds/],
    [bundle({ trigger: 'manual' }), /manual triggers/],
    [bundle({ persist: true }, '../b'), /cannot be persisted/],
    [{ ...bundle({}), ready_timeout: 1 }, /not ready within --ready-timeout/],
  ])
    await t.rejects(openTestState(t, [], { config }), message);
});

t.test('postern run serves a WASM bundle from a server, and is healthy once it does', async (t) => {
  const server = await startBundleServer(t);
  const cwd = folderWith({ 'config.json': configFor(server) });
  const postern = await startServer(t, ['-c', 'config.json'], { cwd });
  const health = async (query) => (await postern.request(`/health${query}`)).status;
  t.same([await health(''), await health('?bundles')], [200, 500]);
  server.serve(fixture('wasm/authz.tar.gz'), '"w"');
  await until(async () => (await health('?bundles')) === 200);
  t.same(await postern.decide('authz/allow', { user: 'ada', action: 'write' }), { result: true });
  t.match(await postern.stop(), { status: 0 });
});
