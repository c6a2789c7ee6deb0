import { gunzipSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { send, startServer } from '../support/server.js';
import { CASES, FILES } from './data-cases.js';

async function checkCases(t, base) {
  for (const [line, request, { text, ...expected }] of CASES) {
    const [method, url] = line.split(' ');
    const reply = await send(base, url, { method, ...request });
    const name = `${line.slice(0, 80)} ${typeof request.body === 'string' ? request.body.trim() : ''}`;
    t.match(reply, expected, name);
    if (text !== undefined) t.equal(reply.text, text, name);
    if (reply.json !== undefined) t.equal(reply.headers['content-type'], 'application/json');
  }
}

t.test('the Data API', async (t) => checkCases(t, (await startServer(t, [t.testdir(FILES)])).url));

t.test('OPA gives the same replies', needs({ opa }), async (t) => {
  const oracle = await startOpa([t.testdir(FILES)]);
  t.teardown(oracle.stop);
  await checkCases(t, oracle.url);
});

t.test('limits, and where Postern differs from OPA', async (t) => {
  const server = await startServer(t, [
    '--max-body-size=1MiB',
    '--max-yaml-body-size=500KB',
    t.testdir(FILES),
  ]);
  const post = (body, headers) => server.request('/v1/data/p/echo', { body, headers });
  const refusal = (message) => ({ status: 400, json: { code: 'invalid_parameter', message } });
  const bodyOf = (bytes) => `{"input":1}`.padEnd(bytes);
  const gzip = { 'content-encoding': 'gzip' };
  const yaml = { 'content-type': 'text/yaml' };

  const tooLarge = refusal(/1048576 bytes \(--max-body-size\)/);
  t.equal((await post(bodyOf(2 ** 20))).status, 200);
  t.equal((await post(gzipSync(bodyOf(2 ** 20)), gzip)).status, 200);
  t.match(await post(bodyOf(2 ** 20 + 1)), tooLarge);
  t.match(await post(bodyOf(2 ** 25)), tooLarge, 'the refusal reaches a client that is still sending');
  t.match(await post(bodyOf(2 ** 25), { 'transfer-encoding': 'chunked' }), tooLarge);
  t.match(await post(gzipSync(bodyOf(2 ** 20 + 1)), gzip), tooLarge);
  t.match(await post(gzipSync(bodyOf(100)).subarray(0, 20), gzip), refusal(/could not decompress/));
  // OPA answers this with a 400 at some times, and drops the connection at others.
  t.match(await post('{"input":"not compressed"}', gzip), {
    ...refusal(/could not decompress/),
    headers: { 'content-type': /^application\/json$/ },
  });

  t.match(await post('- a\n'.repeat(125_001), yaml), refusal(/500000 bytes \(--max-yaml-body-size\)/));
  t.equal((await post(bodyOf(2 ** 20), yaml)).status, 200, 'JSON is JSON under any name');

  const nested = (depth) => `{"input":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
  t.equal((await post(nested(1000))).status, 200);
  for (const depth of [1001, 200_000]) {
    t.match(await post(nested(depth)), refusal(/1000 levels.*--max-depth/));
    t.match(await post(`# YAML\n${nested(depth)}`, yaml), refusal(/--max-depth/));
  }

  t.match(await post('{"input":1} {"input":2}'), refusal(/text after the JSON value/));
  t.match(await server.request('/v1/data/%ff'), refusal(/%ff/));
  for (const encoding of ['utf8', 'utf16le'])
    t.same((await post(Buffer.from('\ufeff{"input":"é"}', encoding))).json, { result: 'é' }, encoding);
  t.match((await server.request('/v1/data/p/allow?explain=full')).json, {
    result: false,
    warning: { code: 'not_implemented' },
  });
  t.match(await server.request('/v1/compile', { body: {} }), {
    status: 501,
    json: { code: 'not_implemented' },
  });
  t.equal((await server.request('/v1/data/p/?pretty')).headers.location, '/v1/data/p?pretty');

  const long = (encoding) => server.request('/v1/data/p/long', { headers: { 'accept-encoding': encoding } });
  t.equal(gunzipSync((await long('gzip;q=0.5')).bytes).toString(), (await long('gzip;q=0')).text);
});
