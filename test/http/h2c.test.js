import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { scrape, startLoggingServer } from '../support/collector.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

function connect(t, server) {
  const session = http2.connect(server.url).on('error', () => {});
  t.teardown(() => session.destroy());
  return async (path, body, headers) => {
    const stream = session.request({ ':path': path, ':method': body ? 'POST' : 'GET', ...headers });
    if (body) stream.end(JSON.stringify(body));
    const [reply] = await once(stream, 'response');
    return { status: reply[':status'], text: await text(stream) };
  };
}

t.test('one port takes HTTP/2 and HTTP/1', async (t) => {
  const policies = folderWith({ 'app.rego': 'package app\nsize := count(input)\nallow := true' });
  const server = await startLoggingServer(t, [
    policies,
    '--h2c',
    '--authzen-path=app/allow',
    '--max-body-size=1MiB',
    '--shutdown-grace-period=600',
  ]);
  const ask = connect(t, server);
  const entity = { type: 'a', id: 'b' };
  const evaluation = { subject: entity, action: { name: 'read' }, resource: entity };
  t.match(await ask('/v0/data/app/size', 'x'.repeat(500_000)), { status: 200, text: /^500000\n$/ });
  t.match(await ask('/v0/data/app/size', 'x'.repeat(2 ** 20)), { status: 400, text: /--max-body-size/ });
  t.match(await ask('/access/v1/evaluation', evaluation, { 'content-type': 'application/json' }), {
    text: '"decision":true',
  });
  t.match(await ask('/.well-known/authzen-configuration'), { text: server.url });
  t.match(await ask('/v1/batch/data/app/size', { inputs: { a: 'xy' } }), { status: 200, text: '"result":2' });
  t.equal((await server.decide('app/size', 'abc')).result, 3);
  t.equal(
    (await scrape(server))['http_request_duration_seconds_count{code="200",handler="v0/data",method="post"}'],
    1,
  );

  const open = () => net.connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
  await once(open().end('PR').resume(), 'close');
  const silent = open();
  t.teardown(() => silent.destroy());
  await once(silent, 'connect');
  const { events } = await server.finish();
  t.match(
    events[0],
    { result: 500_000, requested_by: /^127\.0\.0\.1:/ },
    'idle connections do not hold up the shutdown',
  );
});

t.test('system.authz sees a request over HTTP/2', async (t) => {
  const authz =
    'package system.authz\ndefault allow := false\nallow if { input.headers["X-Team"] == ["red"]; input.body.input == 1; not input.headers[":path"] }';
  const ask = connect(
    t,
    await startServer(t, [folderWith({ 'authz.rego': authz }), '--h2c', '--authorization=basic']),
  );
  t.equal((await ask('/v1/data/a', { input: 1 }, { 'x-team': 'red' })).status, 200);
  t.equal((await ask('/v1/data/a', { input: 2 }, { 'x-team': 'red' })).status, 401);
});

t.test('without the flag, HTTP/2 is refused', async (t) => {
  await t.rejects(connect(t, await startServer(t))('/health'));
});
