import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import t from 'tap';
import { acceptPlainRequests } from '#postern/http/shortcut/accept.js';
import { until } from '../../support/state.js';
import { loopbackCertificate } from '../../support/x509.js';
import { converse, LAST_REQUEST, post } from './wire.js';

/** Both sides say who they are, and what body they got. The shortcut leaves a body of `held` in `held`. */
async function serve(t, { isSecure = false, ...options } = {}) {
  const certificate = isSecure ? loopbackCertificate() : {};
  const server = (isSecure ? https : http).createServer(
    { ...certificate, ...options, requireHostHeader: false },
    async (request, response) => response.end(`node ${await text(request).catch(() => {})}`),
  );
  const held = [];
  const end = acceptPlainRequests(server, {
    maxBodyBytes: 100,
    answer({ body }, _socket, send) {
      if (body === 'held') held.push(send);
      else send({ status: 200, body: body === 'large' ? 'x'.repeat(2 ** 25) : `shortcut ${body}` });
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => void server.close());
  const address = { host: '127.0.0.1', port: server.address().port, ca: certificate.cert };
  const connect = () => {
    const socket = (isSecure ? tls : net).connect(address).setNoDelay();
    t.teardown(() => void socket.destroy());
    return socket;
  };
  return { server, held, end, connect };
}

const ask = (body, lines) => post('/v1/data/a', body, lines);
const bodiesOf = (replies) => replies.map(({ body }) => body);

for (const isSecure of [false, true]) {
  t.test(`replies keep their order across a wait and the hand-over, TLS ${isSecure}`, async (t) => {
    const { held, connect } = await serve(t, { isSecure });
    const pieces = [
      ask('1') + ask('held') + ask('2'),
      ask('3') + ask('4', ['Host: b']),
      ask('5'),
      LAST_REQUEST,
    ];
    const replies = converse(connect(), pieces);
    await until(() => held.length === 1);
    t.ok(held[0]({ status: 200, body: 'late' }));
    t.same(bodiesOf(await replies), [
      'shortcut 1',
      'late',
      'shortcut 2',
      'shortcut 3',
      'node 4',
      'node 5',
      'node ',
    ]);
  });
}

t.test('a request that stalls is handed over whole', async (t) => {
  const { connect } = await serve(t);
  const socket = connect();
  const stalled = ask('ab', ['Connection: keep-alive']);
  const replies = converse(socket, [stalled.slice(0, -1)]);
  await new Promise((resolve) => setTimeout(resolve, 600));
  socket.write(`b${LAST_REQUEST}`);
  t.same(bodiesOf(await replies), ['node ab', 'node ']);
});

t.test('a client that does not read its replies is handed over', async (t) => {
  const { connect } = await serve(t);
  const replies = await converse(connect(), [ask('large') + ask('1') + LAST_REQUEST]);
  t.same(bodiesOf(replies.slice(1)), ['node 1', 'node ']);
});

t.test('a silent or idle connection is closed, but not one that waits for its answer', async (t) => {
  const { held, connect } = await serve(t, { headersTimeout: 300, keepAliveTimeout: 300 });
  const waiting = converse(connect(), [ask('held')]);
  await until(() => held.length === 1);
  t.same(await converse(connect(), []), []);
  t.same(bodiesOf(await converse(connect(), [ask('1')])), ['shortcut 1']);
  held[0]({ status: 200, body: 'late' });
  t.same(bodiesOf(await waiting), ['late']);
});

t.test('a reply that nobody waits for gives up what it holds', async (t) => {
  const { server, held, connect } = await serve(t);
  const accepted = once(server, 'connection');
  const socket = connect();
  socket.write(ask('held'));
  const [inner] = await accepted;
  await until(() => held.length === 1);
  socket.destroy();
  await once(inner, 'close');
  let releases = 0;
  t.equal(held[0]({ status: 200, body: 'late', onOver: () => releases++ }), false);
  t.equal(releases, 1);
});

t.test('at the end, idle connections close at once and the others after their reply', async (t) => {
  const { held, end, connect } = await serve(t, { keepAliveTimeout: 600_000 });
  const idle = connect();
  idle.write(ask('1'));
  await once(idle, 'data');
  const busy = converse(connect(), [ask('held') + ask('2')]);
  await until(() => held.length === 1);
  end();
  await once(idle, 'close');
  held[0]({ status: 200, body: 'late' });
  const replies = await busy;
  t.same(bodiesOf(replies), ['late']);
  t.equal(replies[0].headers.connection, 'close');
});
