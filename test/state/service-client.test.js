import { join } from 'node:path';
import t from 'tap';
import { ServiceClient } from '#postern/state/remote/service-client.js';
import { startBundleServer } from '../support/bundle-server.js';
import { loopbackCertificate } from '../support/x509.js';
import { folderWith, settingsWith, writeFiles } from '../support/state.js';

const clientOf = (service) =>
  new ServiceClient(settingsWith({ config: { services: [{ name: 's', ...service }] } }).services.get('s'));
const authorizations = ({ requests }) => requests.map(({ headers }) => headers.authorization);

t.test('bearer tokens, headers and uploads', async (t) => {
  const server = await startBundleServer(t);
  const folder = folderWith({ token: '\ufefffirst\r\n' });
  const credentials = { bearer: { token_path: join(folder, 'token'), scheme: 'Token' } };
  const client = clientOf({ url: `${server.url}/base/`, headers: { 'X-Team': 'a' }, credentials });
  t.match(await client.send({ method: 'POST', path: '/logs', body: '[]' }), { status: 404 });
  t.match(server.requests[0], { url: '/base/logs', body: '[]', headers: { 'x-team': 'a' } });
  writeFiles(folder, { token: 'second' });
  await client.send({ path: 'a' });
  await clientOf({ url: server.url, credentials: { bearer: { token: 'fixed' } } }).send({ path: 'a' });
  t.same(authorizations(server), ['Token first', 'Token second', 'Bearer fixed']);
});

t.test('an OAuth2 token is kept until it expires or is refused', async (t) => {
  const [server, issuer] = [await startBundleServer(t), await startBundleServer(t)];
  const issue = (access_token, expires_in) =>
    issuer.serve(JSON.stringify({ access_token, expires_in, token_type: 'Bearer' }));
  const oauth2 = {
    token_url: issuer.url,
    client_id: 'id',
    client_secret: 'hush',
    scopes: ['a', 'b'],
    additional_parameters: { audience: 'x' },
  };
  const client = clientOf({ url: server.url, credentials: { oauth2 } });
  const send = () => client.send({ path: 'a' });
  await t.rejects(send(), /OAuth2 server replied with status 404/);
  issuer.serve('<html>');
  await t.rejects(send(), /no bearer token/);
  for (const [token, lifetime] of [
    ['brief', 1],
    ['lasting', 3600],
    ['unused', 3600],
  ]) {
    issue(token, lifetime);
    await send();
  }
  server.answer = (_, response) => response.writeHead(401).end();
  issue('renewed', 3600);
  await send();
  await send();
  t.same(
    authorizations(server),
    ['brief', 'lasting', 'lasting', 'lasting', 'renewed'].map((token) => `Bearer ${token}`),
  );
  t.match(issuer.requests[0], {
    headers: { authorization: `Basic ${btoa('id:hush')}` },
    body: 'grant_type=client_credentials&audience=x&scope=a+b',
  });
});

t.test('TLS checks the server, and presents a client certificate', async (t) => {
  const [theirs, ours] = [loopbackCertificate(), loopbackCertificate()];
  const folder = folderWith({ ca: theirs.cert, cert: ours.cert, key: ours.key });
  const server = await startBundleServer(t, { ...theirs, requestCert: true, ca: ours.cert });
  const tls = { ca_cert: join(folder, 'ca') };
  const credentials = { client_tls: { cert: join(folder, 'cert'), private_key: join(folder, 'key') } };
  const send = (service) => clientOf({ url: server.url, ...service }).send({ path: 'a' });
  await t.rejects(send({ credentials }), /self.signed certificate/);
  await t.rejects(send({ tls }), { code: 'service_failed' });
  t.match(await send({ tls, credentials }), { status: 404 });
  t.match(await send({ allow_insecure_tls: true, credentials }), { status: 404 });
});

t.test('a redirect takes no credentials to another origin', async (t) => {
  const [server, mirror] = [await startBundleServer(t), await startBundleServer(t)];
  const targets = { '/a': '/b', '/b': `${mirror.url}/c`, '/loop': '/loop' };
  server.answer = ({ url }, response) => response.writeHead(302, { location: targets[url] }).end();
  mirror.serve('content');
  const client = clientOf({
    url: server.url,
    headers: { 'x-api-key': 'k' },
    credentials: { bearer: { token: 't' } },
  });
  t.equal(String((await client.send({ path: 'a' })).body), 'content');
  t.same(authorizations(server), ['Bearer t', 'Bearer t']);
  t.match(mirror.requests, [{ headers: { authorization: undefined, 'x-api-key': undefined } }]);
  await t.rejects(client.send({ path: 'loop' }), /too many redirects/);
});

t.test('a server that is silent, stops halfway or never ends', async (t) => {
  const server = await startBundleServer(t);
  const url = server.url.replace('//', '//user:hush@');
  server.answer = () => {};
  const silence = await clientOf({ url, response_header_timeout_seconds: 1 })
    .send({ path: 'a?key=hush' })
    .catch(String);
  t.match(silence, /no reply in 1 s/);
  t.notMatch(silence, /hush/);

  const send = () => clientOf({ url }).send({ path: 'a', maxReplyBytes: 100 });
  server.answer = (_, response) =>
    response.writeHead(200, { 'content-length': 9 }).write('half', () => response.destroy());
  await t.rejects(send(), { code: 'service_failed' });
  server.answer = (_, response) => response.write(Buffer.alloc(101));
  await t.rejects(send(), /larger than the limit of 100 bytes/);
});
