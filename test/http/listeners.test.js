import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import t from 'tap';
import { loopbackCertificate } from '../support/x509.js';
import { runPostern, send, shortTempFolder, startServer } from '../support/server.js';
import { latch, stubUpstream } from '../support/stub-upstream.js';

const run = (...args) => runPostern(['run', '--unauthenticated', ...args]);
const isHealthy = async (url, options) => (await send(url, '/healthz', options)).status === 200;

t.test('localhost is both families', async (t) => {
  const { urls } = await startServer(t, ['--addr=localhost:0']);
  const { port } = new URL(urls[0]);
  const hasIpv6 = Object.values(networkInterfaces())
    .flat()
    .some(({ address }) => address === '::1');
  t.same(urls, [`http://127.0.0.1:${port}`, ...(hasIpv6 ? [`http://[::1]:${port}`] : [])]);
  for (const url of urls) t.ok(await isHealthy(url));

  const socket = join(shortTempFolder(t), 's');
  const second = await run(`--addr=unix://${socket}`, `--addr=localhost:${port}`);
  t.match(second, { status: 1, stderr: /cannot listen on localhost:\d+.*already in use/ });
  t.notOk(existsSync(socket), 'a failed start leaves no socket');
});

t.test('a socket file', async (t) => {
  const path = join(shortTempFolder(t), 's');
  const address = `--addr=unix://${path}`;
  const first = await startServer(t, [address, '--unix-socket-perm=660']);
  t.equal(statSync(path).mode & 0o777, 0o660);
  for (const host of ['postern', '%2Ftmp%2Fs', ''])
    t.ok(await isHealthy(first.url, { headers: { host } }), host);
  t.match(await runPostern(['health', address]), { status: 0 });

  t.match(await run(address), { status: 1, stderr: /another server is listening/ });
  t.ok(await isHealthy(first.url, { agent: false }), 'a live one is left alone');

  await first.stop('SIGKILL');
  t.match(await runPostern(['health', address]), { status: 1, stderr: /not healthy.*ECONNREFUSED/ });
  const second = await startServer(t, [address]);
  t.ok(await isHealthy(second.url, { agent: false }), 'a stale one is replaced');
  t.match(await second.stop(), { status: 0 });
  t.notOk(existsSync(path));

  writeFileSync(path, 'precious');
  t.match(await run(address), { status: 1, stderr: /not a socket/ });
  t.equal(readFileSync(path, 'utf8'), 'precious');
});

t.test('TLS, in and out', async (t) => {
  const tls = loopbackCertificate();
  const folder = t.testdir({ ...tls, otherKey: loopbackCertificate().key });
  const certFlag = `--tls-cert-file=${join(folder, 'cert')}`;
  const upstream = await stubUpstream(t, () => ({ result: 'far' }), { tls });
  const server = await startServer(
    t,
    [
      certFlag,
      `--tls-private-key-file=${join(folder, 'key')}`,
      '--min-tls-version=1.3',
      `--upstream=up=${upstream.url}`,
      '--addr=127.0.0.1:0,http://127.0.0.1:0',
    ],
    { env: { NODE_EXTRA_CA_CERTS: join(folder, 'cert') } },
  );
  t.match(server.urls, [/^https:/, /^http:/]);
  t.same((await server.request('/v1/data/up', { ca: tls.cert })).json, { result: 'far' });
  t.ok(await isHealthy(server.urls[1]));
  await t.rejects(server.request('/health', { ca: tls.cert, maxVersion: 'TLSv1.2' }));
  await t.rejects(send(server.url.replace('https', 'http'), '/health'));
  const env = { POSTERN_TLS_CERT_FILE: join(folder, 'cert'), POSTERN_ADDR: new URL(server.url).host };
  t.match(await runPostern(['health'], { env }), { status: 0 });

  const address = '--addr=127.0.0.1:0';
  t.match(await run(address, certFlag), { status: 1, stderr: /must be given together/ });
  const mismatched = await run(address, certFlag, `--tls-private-key-file=${join(folder, 'otherKey')}`);
  t.match(mismatched, { status: 1, stderr: /cannot use --tls-cert-file.*mismatch/ });
  t.match(await run('--addr=https://127.0.0.1:0'), { status: 1, stderr: /HTTPS needs --tls-cert-file/ });
});

/** A server with one request in flight, which is answered when `release` opens. */
async function busyServer(t, flags) {
  const [arrived, release] = [latch(), latch()];
  const upstream = await stubUpstream(t, () => {
    arrived.open();
    return release.opened.then(() => ({ result: 'late' }));
  });
  const server = await startServer(t, [`--upstream=up=${upstream.url}`, '--upstream-timeout=5m', ...flags]);
  const pending = server.decide('up', 1);
  await arrived.opened;
  return { server, pending, release };
}

t.test('SIGTERM finishes requests in flight, and waits for no idle connection', async (t) => {
  const { server, pending, release } = await busyServer(t, ['--shutdown-grace-period=600']);
  const silent = connect(new URL(server.url).port, '127.0.0.1');
  await once(silent, 'connect');
  t.ok(await isHealthy(server.url));

  const stopped = server.stop();
  await once(silent, 'close');
  await t.rejects(isHealthy(server.url, { agent: false }), { code: 'ECONNREFUSED' });
  release.open();
  t.same(await pending, { result: 'late' });
  t.match(await stopped, { status: 0, stderr: /"req_path":"\/v1\/data\/up".*\n.*Server shutdown/ });
});

t.test('the grace period ends a request that hangs', async (t) => {
  const { server, pending } = await busyServer(t, ['--shutdown-grace-period=0']);
  const stopped = server.stop('SIGINT');
  await t.rejects(pending, { code: 'ECONNRESET' });
  t.match(await stopped, { status: 0, stderr: /grace period is over/ });
});

t.test('it goes on serving through the wait period', async (t) => {
  const server = await startServer(t, ['--shutdown-wait-period=600']);
  void server.stop();
  await server.waitForLog(/Shutting down/);
  t.ok(await isHealthy(server.url, { agent: false }));
});
