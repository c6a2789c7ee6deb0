import { execFile } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { createNetwork } from '#postern/engines/network/network.js';
import { networkSettings } from '#postern/engines/network/settings.js';
import { BuiltinError } from '#postern/rego/builtins/builtin.js';
import { builtins } from '#postern/rego/builtins/registry.js';
import { Suspension } from '#postern/rego/runtime/evaluation-context.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { builtinContext } from '../support/builtin-oracle.js';
import { resolver } from '../support/loopback-resolver.js';
import { needs, opa } from '../support/oracle.js';
import { startServer } from '../support/server.js';
import * as x from '../support/x509.js';

const hits = new Map();
const arrivals = new EventEmitter();

/** The query says what to answer. Without a `body` in it, the reply describes the request. */
async function answer(request, response) {
  const url = new URL(request.url, 'http://localhost');
  const { status = 200, body, ...headers } = Object.fromEntries(url.searchParams);
  const count = hits.set(url.pathname, (hits.get(url.pathname) ?? 0) + 1).get(url.pathname);
  if (arrivals.emit(url.pathname, response) || url.pathname === '/hang') return;
  if (url.pathname.startsWith('/flaky') && count < 3) return void request.socket.destroy();
  const { 'user-agent': _agent, connection: _connection, ...given } = request.headers;
  const client = request.socket.getPeerCertificate?.().subject?.CN;
  let content =
    body ??
    JSON.stringify({
      method: request.method,
      url: request.url,
      headers: Object.fromEntries(Object.entries(given).toSorted()),
      body: await text(request),
      client,
    });
  if (url.pathname === '/large') content = 'x'.repeat(100_000);
  const isUnchanged = headers.etag && headers.etag === given['if-none-match'];
  response.writeHead(isUnchanged ? 304 : Number(status), { 'content-type': 'application/json', ...headers });
  response.end(headers['content-encoding'] ? gzipSync(content) : content);
}

async function listen(server, ...place) {
  await once(server.listen(...place), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return server.address().port;
}

const authority = x.certificate('authority', { extensions: [x.authority()] });
const identity = (name) =>
  x.certificate(name, { issuer: authority, extensions: [x.names(x.dns(name), x.ip(127, 0, 0, 1))] });
const [site, client] = [identity('a.test'), identity('client.test')];
const folder = mkdtempSync(join(tmpdir(), 'postern-'));
t.teardown(() => rmSync(folder, { recursive: true }));
for (const [name, pem] of Object.entries({
  'ca.pem': authority.pem,
  'client.pem': client.pem,
  'client.key': x.keyPem(client.key),
}))
  writeFileSync(join(folder, name), pem);
const socket = join(folder, 'http.sock');
const tls = {
  cert: site.pem,
  key: x.keyPem(site.key),
  ca: authority.pem,
  requestCert: true,
  rejectUnauthorized: false,
};
const port = await listen(createServer(answer), 0, '127.0.0.1');
const securePort = await listen(createSecureServer(tls, answer), 0, '127.0.0.1');
await listen(createServer(answer), socket);

const at = (path, query = {}, host = '127.0.0.1') =>
  `http://${host}:${port}${path}?${new URLSearchParams(query)}`;
const secureUrl = `https://127.0.0.1:${securePort}/`;
const socketUrl = `unix://localhost/a?b=1&socket=${encodeURIComponent(socket)}`;
const networkWith = (options) => createNetwork({ ...mergeSettings(networkSettings), ...options }, resolver);
const open = networkWith({});

/** Gives the built-in's result, or its error's message. */
async function call(
  name,
  operand,
  network,
  { context = builtinContext({ host: { network } }), signal = new AbortController().signal } = {},
) {
  try {
    return builtins.get(name)(context, operand);
  } catch (error) {
    if (error instanceof BuiltinError) return error.message;
    if (!(error instanceof Suspension)) throw error;
    await error.resume(signal);
    return call(name, operand, network, { context, signal });
  }
}

const send = (request, network = open, options) =>
  call('http.send', { method: 'get', ...request }, network, options);

t.test('requests and replies', async (t) => {
  t.has(
    await send({
      method: 'post',
      url: at('/a/../é b'),
      body: { a: 1 },
      headers: { 'X-A': 'b', 'Content-Length': '1' },
    }),
    {
      status: '200 OK',
      headers: { 'content-type': ['application/json'] },
      body: { method: 'POST', url: '/a/../%C3%A9%20b?', body: '{"a":1}', headers: { 'x-a': 'b' } },
    },
  );
  t.same(
    (
      await send({
        url: at('/', { body: 'a: 1', 'content-type': 'application/yaml', 'content-encoding': 'gzip' }),
      })
    ).body,
    { a: 1 },
  );
  t.has(await send({ url: socketUrl }), { body: { url: '/a?b=1' } });
  t.match(await send({ url: at('/'), headers: { a: 'b\r\nc: d' } }), /Invalid character in header/);
  t.match(await send({ url: at('/hang'), timeout: '20ms' }), /request timed out$/);
  t.match(await send({ url: at('/flaky1'), max_retry_attempts: 0, method: 'post' }), /EOF$/);
  t.has(await send({ url: at('/flaky2'), max_retry_attempts: 2, method: 'post' }), { status_code: 200 });
  await t.rejects(
    send({ url: at('/hang'), timeout: 0, raise_error: false }, open, { signal: AbortSignal.timeout(20) }),
    { name: 'TimeoutError' },
  );
  const small = networkWith({ httpSendMaxReply: 1000 });
  for (const query of [{}, { 'content-encoding': 'gzip' }])
    t.equal(await send({ url: at('/large', query) }, small), 'the reply is larger than 1000 bytes');
});

t.test('only allowed hosts are reached', async (t) => {
  const network = networkWith(
    mergeSettings(networkSettings, { flags: new Map([['allow-net', ['A.test', '*.w.test']]]) }),
  );
  const via = (location) => ({
    url: at('/', { status: 302, location }, 'a.test'),
    enable_redirect: true,
    headers: { Authorization: 'secret' },
  });
  t.has(await send({ url: at('/', {}, 'b.w.test') }, network), { status_code: 200 });
  for (const host of ['127.0.0.1', 'ba.test', 'w.test', 'a.test@b.test']) {
    t.match(await send({ url: at('/never', {}, host) }, network), /^disallowed host/);
    t.match(await send(via(at('/never', {}, host)), network), /^disallowed host/);
  }
  t.notOk(hits.has('/never'));
  t.match(await send({ url: socketUrl }, network), /^disallowed socket/);
  t.has(await send({ url: socketUrl }, networkWith({ allowNet: [`unix:${socket}`] })), { status_code: 200 });
  t.match(await send(via(socketUrl)), /unsupported protocol scheme "unix"$/);
  t.equal((await send(via('/next'), network)).body.headers.authorization, 'secret');
  t.equal((await send(via(at('/', {}, 'b.w.test')), network)).body.headers.authorization, undefined);
  t.same((await call('net.lookup_ip_addr', 'a.test', network)).sortedItems(), ['127.0.0.1']);
  t.equal(await call('net.lookup_ip_addr', 'b.test', network), 'disallowed host: b.test');
  t.match(await call('net.lookup_ip_addr', 'b.test\0.w.test', network), /no such host$/);
  t.equal(await call('net.lookup_ip_addr', 'a.invalid', open), 'lookup a.invalid: no such host');
  t.throws(
    () => mergeSettings(networkSettings, { flags: new Map([['allow-net', ['http://a.test']]]) }),
    /no scheme or port/,
  );
});

t.test('TLS', async (t) => {
  const trusting = { url: secureUrl, tls_ca_cert_file: join(folder, 'ca.pem') };
  const files = {
    ...trusting,
    tls_client_cert_file: join(folder, 'client.pem'),
    tls_client_key_file: join(folder, 'client.key'),
  };
  t.has(await send({ url: secureUrl, tls_insecure_skip_verify: true }), { status_code: 200 });
  t.has(await send({ ...trusting, tls_server_name: 'a.test' }), { status_code: 200 });
  t.match(await send({ url: secureUrl }), /certificate/, 'no connection is shared with a laxer request');
  t.match(await send({ ...trusting, tls_server_name: 'b.test' }), /does not match/);
  t.equal((await send(files)).body.client, 'client.test');
  t.equal((await send(trusting)).body.client, undefined);

  Object.assign(process.env, {
    TEST_CERT: client.pem,
    TEST_KEY: x.keyPem(client.key),
    POSTERN_KEY: x.keyPem(client.key),
  });
  const variables = (key) => ({
    ...trusting,
    tls_client_cert_env_variable: 'TEST_CERT',
    tls_client_key_env_variable: key,
  });
  t.equal((await send(variables('TEST_KEY'))).body.client, 'client.test');
  t.match(await send(variables('POSTERN_KEY')), /server's own settings/);
  symlinkSync(files.tls_client_key_file, join(folder, 'own.key'));
  t.match(await send(files, networkWith({ ownKeyFiles: [join(folder, 'own.key')] })), /server's own key/);
  t.equal(
    await send({ url: secureUrl, tls_ca_cert_file: files.tls_client_key_file }),
    'could not append certificates',
  );
});

t.test('caching', async (t) => {
  const forced = { force_cache: true, force_cache_duration_seconds: 600 };
  const fresh = { 'cache-control': 'max-age=600' };
  const rows = [
    [2, fresh, {}],
    [1, fresh, { cache: true }],
    [1, { expires: 'Fri, 01 Jan 2100 00:00:00 GMT' }, { cache: true }],
    [2, { 'cache-control': 'max-age=600, no-store' }, { cache: true }],
    [2, { etag: '"1"' }, { cache: true }],
    [1, { 'cache-control': 'no-store' }, forced],
    [2, { status: 500 }, forced],
    [2, {}, forced, { headers: { a: 'other' } }],
    [1, {}, { ...forced, cache_ignored_headers: ['a'] }, { headers: { a: 'other' } }],
  ];
  for (const [index, [count, query, options, change]] of rows.entries()) {
    const request = { url: at(`/cache${index}`, { ...query, body: '7' }), ...options };
    await send(request);
    t.has(await send({ ...request, ...change }), { body: 7 });
    t.equal(hits.get(`/cache${index}`), count, JSON.stringify([query, options]));
  }
  const tiny = networkWith({ httpSendCacheSize: 100 });
  const context = builtinContext({ host: { network: tiny } });
  for (const options of [{ context }, { context }, {}])
    await send({ url: at('/once'), ...forced }, tiny, options);
  t.equal(hits.get('/once'), 2, 'one request for each evaluation when the reply does not fit');
});

t.test('a server answers others while a policy waits', async (t) => {
  const policy = join(folder, 'fetch.rego');
  writeFileSync(
    policy,
    'package fetch\nreply := http.send({"method": "get", "url": input, "timeout": 0, "raise_error": false})',
  );
  const server = await startServer(t, [policy, '--allow-net=127.0.0.1', '--eval-timeout=1m']);
  const waiting = server.decide('fetch/reply', at('/held'));
  const [held] = await once(arrivals, '/held');
  t.has(await server.decide('fetch/reply', at('/', { body: '1' })), { result: { body: 1 } });
  t.has(await server.decide('fetch/reply', socketUrl), {
    result: { error: { code: 'eval_http_send_internal_error' } },
  });
  held.end('late');
  t.has(await waiting, { result: { raw_body: 'late' } });
});

t.test('the same as OPA', needs({ opa }), async (t) => {
  const requests = [
    ...['get', 'post', 'delete', 'head', 'a b', 1].map((method) => ({ method })),
    { body: { a: '<' } },
    { body: null },
    { body: 'a', raw_body: 'b' },
    { headers: { Host: 'h', 'x-a': 'é' } },
    { headers: { a: 1 } },
    { headers: 1 },
    ...['text/plain', 'application/a+json; x', 'application/x-yaml'].flatMap((type) =>
      [{}, { force_json_decode: true }, { force_yaml_decode: true }].flatMap((more) =>
        ['[1]', 'a: 1', '{', ''].map((body) => ({ url: at('/', { body, 'content-type': type }), ...more })),
      ),
    ),
    ...[301, 303, 307].flatMap((status) =>
      [true, false].map((follow) => ({
        method: 'post',
        body: 1,
        headers: { 'Content-Type': 'a/b' },
        url: at('/', { status, location: '/next' }),
        enable_redirect: follow,
      })),
    ),
    ...[
      at('/', { 'content-encoding': 'gzip' }),
      at('/', { status: 404 }),
      at('/a b/é'),
      at('/%2f'),
      at('/', {}, 'u:p%40@127.0.0.1'),
      socketUrl,
      'ftp://127.0.0.1/',
      '',
      'http:///a',
      ':',
    ].map((url) => ({ url })),
    ...['1m', '9000000000', 'x', true].map((timeout) => ({ timeout })),
    { url: at('/hang'), timeout: '20ms' },
    { url: 'ftp://127.0.0.1/', raise_error: false },
    {
      url: secureUrl,
      tls_ca_cert: authority.pem,
      tls_client_cert: client.pem,
      tls_client_key: x.keyPem(client.key),
    },
    { other: 1 },
    { force_cache: true },
    { cache: 1 },
    { raise_error: 1 },
    { enable_redirect: 'x' },
    { max_retry_attempts: -1 },
    { cache_ignored_headers: 1 },
    { tls_ca_cert: 'x' },
  ].map((request) => ({ method: 'get', url: at('/'), ...request }));
  const policy = join(folder, 'calls.rego');
  writeFileSync(
    policy,
    [
      'package calls',
      ...requests.map((request, index) => `r${index} := http.send(${JSON.stringify(request)})`),
    ].join('\n'),
  );
  const args = ['eval', '--show-builtin-errors', '-d', policy, 'data.calls'];
  const { stdout } = await promisify(execFile)(opa, args, { env: { PATH: process.env.PATH } }).catch(
    (error) => error,
  );
  const { result, errors } = JSON.parse(stdout);
  const comparable = (outcome) =>
    outcome.headers
      ? { ...outcome, headers: { ...outcome.headers, date: [], connection: [], 'keep-alive': [] } }
      : outcome;
  for (const [index, request] of requests.entries()) {
    const message = errors
      .find(({ location }) => location.row === index + 2)
      ?.message.replace('http.send: ', '');
    t.strictSame(
      comparable(await send(request)),
      comparable(message ?? result[0].expressions[0].value[`r${index}`]),
      JSON.stringify(request).slice(0, 200),
    );
  }
});
