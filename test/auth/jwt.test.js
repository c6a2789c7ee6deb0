import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import t from 'tap';
import { KeySet } from '#postern/auth/key-set.js';
import { runPostern, shortTempFolder, startServer } from '../support/server.js';

const IAP = { iss: 'https://cloud.google.com/iap', aud: '/projects/1/apps/docs' };
const ISSUER = { iss: 'https://issuer.example', aud: 'postern' };
const now = () => Math.floor(Date.now() / 1000);

async function createKey(alg, kid) {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  const sign = (claims) =>
    new SignJWT({ iat: now(), exp: now() + 3600, email: 'Ann@Example.com', ...claims })
      .setProtectedHeader({ alg, kid })
      .sign(privateKey);
  return { jwk: { ...(await exportJWK(publicKey)), kid }, sign };
}

const [es256, rs256, es384, impostor, rotated] = await Promise.all([
  createKey('ES256', 'a'),
  createKey('RS256', 'b'),
  createKey('ES384', 'c'),
  createKey('ES256', 'a'),
  createKey('ES256', 'new'),
]);

/** Serves `keys` on loopback, or fails while that is undefined. */
async function serveKeys(t, keys) {
  const served = { keys, fetches: 0 };
  const server = createServer((_, reply) => {
    served.fetches++;
    reply
      .writeHead(served.keys ? 200 : 503)
      .end(JSON.stringify({ keys: served.keys?.map(({ jwk }) => jwk) }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return Object.assign(served, { url: `http://127.0.0.1:${server.address().port}/keys` });
}

const iapFlags = ({ url }) => [`--iap-audience=${IAP.aud}`, `--iap-jwks-url=${url}`];
const jwtFlags = ({ url }) => [
  `--jwks-url=${url}`,
  `--jwt-issuer=${ISSUER.iss}`,
  `--jwt-audience=${ISSUER.aud}`,
];
const asserted = (token) => ({ 'x-goog-iap-jwt-assertion': token });
const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** The actor that the server takes these headers for, or its status. */
async function actorOf(server, headers) {
  const input = { actor: 'eve@example.com', repo: 'a', method: 'GET', path: 'tree' };
  const { status, json } = await server.request('/v1/data/docstore/access', { headers, body: { input } });
  return status === 200 ? json.result.actor : status;
}

t.test('only a good token is accepted', async (t) => {
  const keys = await serveKeys(t, [es256, rs256, es384]);
  const server = await startServer(t, [...iapFlags(keys), ...jwtFlags(keys)]);
  for (const [own, other, headersOf] of [
    [IAP, ISSUER, asserted],
    [ISSUER, IAP, bearer],
  ]) {
    const signed = (claims) => () => es256.sign({ ...own, ...claims() });
    const claims = { ...own, iat: now(), exp: now() + 3600, email: 'ann@example.com' };
    const good = {
      ES256: () => es256.sign(own),
      RS256: () => rs256.sign(own),
      'just expired': signed(() => ({ exp: now() - 5 })),
      'from a fast clock': signed(() => ({ iat: now() + 25 })),
    };
    const bad = {
      issuer: signed(() => ({ iss: other.iss })),
      audience: signed(() => ({ aud: other.aud })),
      'no audience': signed(() => ({ aud: undefined })),
      expired: signed(() => ({ exp: now() - 35 })),
      'no expiry': signed(() => ({ exp: undefined })),
      'issued later': signed(() => ({ iat: now() + 90 })),
      'valid later': signed(() => ({ nbf: now() + 90 })),
      'no actor': signed(() => ({ email: undefined })),
      'a list of actors': signed(() => ({ email: ['ann@example.com'] })),
      'another key': () => impostor.sign(own),
      none: () => new UnsecuredJWT(claims).encode(),
      'the public key as a secret': () =>
        new SignJWT(claims).setProtectedHeader({ alg: 'HS256', kid: 'b' }).sign(Buffer.from(rs256.jwk.n)),
      garbage: () => 'a.b.c',
    };
    Object.assign(own === IAP ? bad : good, {
      ES384: () => es384.sign(own),
      'no time of issue': signed(() => ({ iat: undefined })),
    });
    for (const [cases, expected] of [
      [good, 'ann@example.com'],
      [bad, 401],
    ])
      for (const [name, make] of Object.entries(cases))
        t.equal(await actorOf(server, headersOf(await make())), expected, `${own.iss}: ${name}`);
  }
  t.equal(await actorOf(server, { 'x-goog-authenticated-user-email': 'ann@example.com' }), 401);
  t.equal(
    await actorOf(server, { ...bearer('stray'), ...asserted(await es256.sign(IAP)) }),
    'ann@example.com',
  );
  for (const claims of [{ email: undefined }, { email_verified: false }, { email_verified: 'false' }])
    t.equal(
      await actorOf(server, bearer(await es256.sign({ ...ISSUER, sub: 'User-7', ...claims }))),
      'User-7',
    );
  t.equal(keys.fetches, 2, 'each issuer fetched its keys once');

  const expired = await es256.sign({ ...ISSUER, exp: 1 });
  t.match((await server.request('/v1/data/a', { token: expired })).json.message, /"exp"/);
  t.notMatch((await server.stop()).stderr, expired.split('.')[2]);
});

t.test('keys rotate, and outlast their server', async (t) => {
  const keys = await serveKeys(t, [es256]);
  const server = await startServer(t, iapFlags(keys), { env: { BOOTSTRAP_ADMIN: 'ann@example.com' } });
  const [old, fresh] = [asserted(await es256.sign(IAP)), asserted(await rotated.sign(IAP))];
  t.equal(await actorOf(server, old), 'ann@example.com');
  keys.keys = [rotated];
  t.equal(await actorOf(server, fresh), 'ann@example.com');
  t.equal(await actorOf(server, old), 401, 'a token is not remembered past its key');
  keys.keys = undefined;
  t.equal(
    await actorOf(server, asserted(await rotated.sign({ ...IAP, email: 'bo@example.com' }))),
    'bo@example.com',
  );

  const write = async (site) => {
    const headers = { ...fresh, origin: 'https://docs.example', 'sec-fetch-site': site };
    return (await server.request('/repos/a/-/roles/bo', { method: 'PUT', body: { role: 'reader' }, headers }))
      .status;
  };
  t.strictSame([await write('same-origin'), await write('cross-site')], [200, 403]);
});

t.test('a key server that is down lets nobody in', async (t) => {
  const keys = await serveKeys(t, undefined);
  const server = await startServer(t, [...jwtFlags(keys), '--jwt-actor-claim=azp']);
  const headers = bearer(await es256.sign({ ...ISSUER, azp: 'billing' }));
  t.equal(await actorOf(server, headers), 401);
  await server.waitForLog(/could not fetch signing keys .*status 503/);
  keys.keys = [es256];
  let actor;
  while ((actor = await actorOf(server, headers)) === 401)
    await new Promise((resolve) => setTimeout(resolve, 100));
  t.equal(actor, 'billing');
});

t.test('keys are kept for an hour, and fetched at a bounded rate', async (t) => {
  const served = await serveKeys(t, [es256]);
  let time = 0;
  const keys = new KeySet(
    new URL(served.url),
    () => {},
    () => time,
  );
  const flood = async (at) => {
    time = at;
    await Promise.all(['x', 'y', 'z'].map((id) => keys.including(id)));
    for (const id of ['x', 'y', 'z']) await keys.including(id);
    return served.fetches;
  };
  t.strictSame([await flood(0), await flood(4999), await flood(5000)], [2, 2, 3]);
  served.keys = undefined;
  time = 3_604_999;
  t.ok(await keys.including('a'));
  t.strictSame([await flood(3_605_000), await flood(3_605_999), await flood(3_606_000)], [4, 4, 5]);
  t.equal(await keys.including('a'), undefined);
});

t.test('a development identity', async (t) => {
  const args = ['--addr=127.0.0.1:0', `--addr=unix://${join(shortTempFolder(t), 's')}`, '--store=memory'];
  const server = await startServer(t, args, { bare: true, env: { DEV_IDENTITY: 'Dev@example.com' } });
  t.equal(await actorOf(server, bearer('anything')), 'dev@example.com');
  t.has(await server.waitForLog(/every request is dev@example.com/), { level: 'warn' });

  const keys = await serveKeys(t, []);
  const refused = [
    [['--addr=:0'], /loopback or a socket/],
    [['--addr=127.0.0.1:0', '--addr=0.0.0.0:0'], /loopback or a socket/],
    [['--addr=127.0.0.1:0', ...iapFlags(keys)], /beside real credentials/],
  ];
  for (const [flags, stderr] of refused)
    t.match(await runPostern(['run', '--dev-identity=dev@example.com', ...flags]), { status: 1, stderr });
});
