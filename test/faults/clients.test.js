import { once } from 'node:events';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { numbers } from '../support/engines.js';
import { startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';
import { latch, stubUpstream } from '../support/stub-upstream.js';

const MIB = 2 ** 20;
const FILES = folderWith({
  'p.rego': 'package p\ndefault allow := false',
  'data.json': { long: 'x'.repeat(24 * MIB), medium: 'x'.repeat(MIB) },
});
const OVERLOADED = {
  status: 503,
  headers: { 'retry-after': '1' },
  json: { code: 'overloaded', message: /--max-in-flight-size/ },
};

const headOf = (length) => `POST /v1/data/p/allow HTTP/1.1\r\nContent-Length: ${length}\r\n\r\n`;
const closing = (stream) => new Promise((resolve) => stream.on('error', () => {}).once('close', resolve));
const statusOf = async (server, path, options) => (await server.request(path, options)).status;

/** A connection that has sent this text, and reads nothing. */
function begin(t, server, text) {
  const socket = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
  t.teardown(() => socket.destroy());
  socket.write(text);
  return socket;
}

function beginHttp2(t, server, method, path) {
  const session = http2.connect(server.url).on('error', () => {});
  t.teardown(() => session.destroy());
  return session.request({ ':method': method, ':path': path }).on('error', () => {});
}

t.test('slow senders are dropped, and a slow decision is not', async (t) => {
  const release = latch();
  const upstream = await stubUpstream(t, () => release.opened.then(() => ({ result: true })));
  const flags = ['--client-timeout=1s', '--h2c', `--upstream=far=${upstream.url}`, '--upstream-timeout=2m'];
  const server = await startServer(t, [...flags, FILES]);
  const patient = server.decide('far/allow', 1);
  const trickle = (stream) => {
    const timer = setInterval(() => stream.write('a'), 50);
    return stream.once('close', () => clearInterval(timer));
  };
  const halfPolicy = beginHttp2(t, server, 'PUT', '/v1/policies/half');
  halfPolicy.write('package half\nallow := true');
  const clients = [
    begin(t, server, ''),
    begin(t, server, 'POST /v1/data/p/allow HTTP/1.1\r\n'),
    trickle(begin(t, server, 'POST /v1/data/p/allow HTTP/1.1\r\nName: ')),
    begin(t, server, `${headOf(100)}{"input":`),
    trickle(begin(t, server, headOf(MIB))),
    halfPolicy,
  ];
  await Promise.all(clients.map((client) => closing(client.resume())));
  release.open();
  t.same(await patient, { result: true });
  t.equal(await statusOf(server, '/v1/policies/half'), 404, 'a body that was cut off is not used');
});

t.test('an unread reply holds its room only until the client is dropped', async (t) => {
  const server = await startServer(t, ['--client-timeout=1s', '--h2c', '--max-in-flight-size=2MiB', FILES]);
  const readers = {
    'HTTP/1': () => once(begin(t, server, 'GET /v1/data/long HTTP/1.1\r\n\r\n'), 'readable'),
    'HTTP/2': () => once(beginHttp2(t, server, 'GET', '/v1/data/long'), 'response'),
  };
  for (const [name, stall] of Object.entries(readers)) {
    await stall();
    t.match(await server.request('/v1/data/medium'), OVERLOADED, name);
    await until(async () => (await statusOf(server, '/v1/data/medium')) === 200);
  }
});

t.test('large bodies past their common limit get a 503, even when failing open', async (t) => {
  const release = latch();
  const upstream = await stubUpstream(t, () => release.opened.then(() => ({ result: false })));
  const flags = ['--fail-mode=open', `--upstream=far=${upstream.url}`, '--upstream-timeout=2m'];
  const server = await startServer(t, [...flags, '--max-in-flight-size=3MiB', FILES]);
  const body = '{"input":1}'.padEnd(2 * MIB);
  begin(t, server, headOf(60 * MIB));
  const first = server.request('/v1/data/far/allow', { body });
  await until(() => upstream.calls.length === 1);

  const others = [
    { body },
    { body, headers: { 'transfer-encoding': 'chunked' } },
    { body: gzipSync(body), headers: { 'content-encoding': 'gzip' } },
    { body: { input: numbers(30_000).map(() => ({})) } },
  ];
  for (const other of others) t.match(await server.request('/v1/data/p/allow', other), OVERLOADED);
  t.same(await server.decide('p/allow', 1), { result: false }, 'small ones are served meanwhile');
  release.open();
  t.same((await first).json, { result: false });

  const quitter = begin(t, server, headOf(4 * MIB));
  await new Promise((resolve) => quitter.write(' '.repeat(3 * MIB), resolve));
  quitter.end();
  await closing(quitter.resume());
  await until(async () => (await statusOf(server, '/v1/data/p/allow', { body })) === 200);
  for (const other of others) t.equal(await statusOf(server, '/v1/data/p/allow', other), 200);
});
