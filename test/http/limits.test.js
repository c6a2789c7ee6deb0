import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import t from 'tap';
import { ActorLimits } from '#postern/auth/actor-limits.js';
import { accessPolicy, beginRequest, tokenOf, tokensFlag } from '../support/access.js';
import { startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';

const folder = folderWith({
  'access.yaml': accessPolicy({ ann: ['read', 'change', 'admin'], bo: ['read', 'change'] }),
  'authz.rego': 'package system.authz\nallow := true',
  'slow.rego':
    'package slow\nx if { some a in numbers.range(1, 1e4); some b in numbers.range(1, 1e4); a == -b }',
});
const BY_FILE = [tokensFlag(['ann', 'bo']), `--access-policy=${join(folder, 'access.yaml')}`];
const BY_AUTHZ = ['--authentication=token', '--authorization=basic', join(folder, 'authz.rego')];

const put = (server, actor) =>
  server.request('/v1/data/a', { method: 'PUT', body: '1', token: tokenOf(actor) });
const read = (server, actor) => server.request('/v1/data/a', { token: tokenOf(actor) });
const hold = (server, count, line, token) =>
  Promise.all(Array.from({ length: count }, () => beginRequest(server, line, token)));

for (const [name, flags] of Object.entries({ 'a policy file': BY_FILE, 'system.authz': BY_AUTHZ })) {
  t.test(`an actor may have 16 writes in flight under ${name}`, async (t) => {
    const server = await startServer(t, flags);
    const reads = await hold(server, 20, 'POST /v1/data/a', tokenOf('ann'));
    const [first, second, ...rest] = await hold(server, 16, 'PUT /v1/data/a', tokenOf('ann'));
    t.match(await put(server, 'ann'), {
      status: 429,
      headers: { 'retry-after': '1' },
      json: { code: 'too_many_requests', message: /16 in flight \(--max-writes-in-flight\)/ },
    });
    t.equal((await put(server, 'bo')).status, 204, 'another actor');
    t.equal((await read(server, 'ann')).status, 200, 'a read');

    first.abort();
    await until(async () => (await put(server, 'ann')).status === 204);
    const third = await beginRequest(server, 'PUT /v1/data/a', tokenOf('ann'));
    t.equal((await put(server, 'ann')).status, 429, 'an abort frees one place, once');
    for (const held of [second, third, ...rest]) t.equal(await held.finish(), 204);
    for (const held of reads) t.equal(await held.finish(), 200);
    t.equal((await put(server, 'ann')).status, 204);
  });
}

t.test('callers with no name are limited only on request, and together', async (t) => {
  const unlimited = await startServer(t);
  for (const held of await hold(unlimited, 20, 'PUT /v1/data/a')) t.equal(await held.finish(), 204);
  const limited = await startServer(t, ['--max-writes-in-flight=1']);
  const held = await beginRequest(limited, 'PUT /v1/data/a');
  t.equal((await put(limited, 'bo')).status, 429);
  held.abort();
});

t.test('pipelined requests give up their places with their connection', async (t) => {
  const flags = [...BY_FILE, '--max-reads-in-flight=3', '--eval-timeout=2m', join(folder, 'slow.rego')];
  const server = await startServer(t, flags);
  const { hostname, port } = new URL(server.url);
  const socket = connect(port, hostname);
  const head = (path) => `GET /v1/data/${path} HTTP/1.1\r\nAuthorization: Bearer ${tokenOf('ann')}\r\n\r\n`;
  await once(socket, 'connect');
  socket.write(head('slow/x') + head('a') + head('a'));
  await until(async () => (await read(server, 'ann')).status === 429);
  t.equal((await server.request('/health')).status, 200);
  socket.destroy();
  await until(async () => (await read(server, 'ann')).status === 200);
  for (const held of await hold(server, 3, 'POST /v1/data/a', tokenOf('ann')))
    t.equal(await held.finish(), 200);
});

t.test('a rate is a setting for reads and for writes', async (t) => {
  const server = await startServer(t, [...BY_FILE, '--max-reads-per-second=1', '--max-writes-per-second=1']);
  for (const [send, status, flag] of [
    [read, 200, /--max-reads-per-second/],
    [put, 204, /--max-writes-per-second/],
  ]) {
    const replies = await Promise.all(Array.from({ length: 20 }, () => send(server, 'ann')));
    t.same(new Set(replies.map((reply) => reply.status)), new Set([status, 429]));
    t.match(replies.find((reply) => reply.status === 429).json.message, flag);
    t.equal((await send(server, 'bo')).status, status);
  }
});

t.test(
  'an allowance refills evenly, holds one second, and is kept for a bounded number of actors',
  async (t) => {
    let now = 0;
    const limits = new ActorLimits('read', { inFlight: 0, defaultInFlight: 0, perSecond: 4 }, () => now);
    const admitted = () => {
      for (let count = 0; ; count++) {
        try {
          limits.enter('ann');
        } catch {
          return count;
        }
      }
    };
    const counts = [0, 249, 250, 750, 60_000].map((time) => ((now = time), admitted()));
    t.same(counts, [4, 0, 1, 2, 4]);
    for (let other = 0; other < 50_000; other++) limits.enter(`actor${other}`);
    t.equal(admitted(), 4);
  },
);
