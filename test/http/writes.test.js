import { gzipSync } from 'node:zlib';
import t from 'tap';
import { startServer } from '../support/server.js';
import { archiveOf } from '../support/state.js';
import { fixtureModule } from '../support/wasm.js';

const GZIP = { 'content-encoding': 'gzip' };

const writerOf = (server) => (method, url, body, headers) => server.request(url, { method, body, headers });

t.test('paths, inputs and bodies', async (t) => {
  const server = await startServer(t, [
    '--max-body-size=1KiB',
    '--max-data-size=4KiB',
    '--max-module-size=2KiB',
    '--max-depth=5',
  ]);
  const write = writerOf(server);
  const read = async (path) => (await server.request(`/v1/data/${path}`)).json;

  t.equal((await write('PUT', '/v1/data/k/a%5Cb%2Fc', '5')).status, 204);
  t.strictSame(await read('k'), { result: { 'a\\b/c': 5 } }, 'an escaped path is one key');

  await write('PUT', '/v1/policies/p', gzipSync('package p\nr := input == false'), GZIP);
  t.strictSame(await server.decide('p/r', false), { result: true }, 'false is an input');

  const yaml = { 'content-type': 'application/yaml' };
  await write('PUT', '/v1/data/y', gzipSync('list: [1]'), { ...GZIP, ...yaml });
  await write('PATCH', '/v1/data/y', '- {op: add, path: /list/-, value: two}', yaml);
  t.strictSame(await read('y'), { result: { list: [1, 'two'] } });

  const limits = [
    ['PUT', '/v1/data/n', '1', 4096, '--max-data-size'],
    ['PATCH', '/v1/data', '[]', 4096, '--max-data-size'],
    ['PUT', '/v1/policies/q', 'package q', 2048, '--max-module-size'],
    ['POST', '/v1/query', '{"query":"true"}', 1024, '--max-body-size'],
    ['POST', '/v1/batch/data/n', '{"inputs":{}}', 1024, '--max-body-size'],
  ];
  for (const [method, url, body, limit, flag] of limits) {
    const refusal = { status: 400, json: { message: `the limit is ${limit} bytes (${flag})` } };
    t.ok((await write(method, url, body.padEnd(limit))).status < 300, `${url} at its limit`);
    t.match(await write(method, url, body.padEnd(limit + 1)), refusal);
    t.match(await write(method, url, gzipSync(body.padEnd(limit + 1)), GZIP), refusal);
  }
  t.match(await write('PUT', '/v1/data/a/b/c', '[[[1]]]'), { status: 400, json: { message: /--max-depth/ } });

  t.match(await write('PUT', '/v1/policies/p', 'package p\n\nr := y'), {
    status: 400,
    json: { errors: [{ code: 'rego_unsafe_var_error', location: { file: 'p', row: 3, col: 6 } }] },
  });
  t.strictSame(await server.decide('p/r', false), { result: true }, 'a refused policy changes nothing');
});

t.test('a query follows --v0-compatible, and may use rules that call http.send', async (t) => {
  const server = await startServer(t, ['--v0-compatible']);
  const query = async (text) => (await server.request('/v1/query', { body: { query: text } })).json;
  await writerOf(server)('PUT', '/v1/policies/p', 'package p\nr { not http.send({}) }');
  t.strictSame(await query('every := data.p.r'), { result: [{ every: true }] });
  t.match(await query('not http.send({})'), { errors: [{ message: /unsafe built-in.*http\.send/ }] });
});

t.test('with tokens alone, nobody may write or see source', async (t) => {
  const token = 'a-long-enough-token-for-a-test';
  const folder = t.testdir({ 'tokens.json': JSON.stringify({ service: token }) });
  const server = await startServer(t, [`--tokens-file=${folder}/tokens.json`]);
  const refused = [
    'PUT /v1/data/x',
    'PATCH /v1/data',
    'DELETE /v1/data/x',
    'PUT /v1/policies/p',
    'DELETE /v1/policies/p',
    'GET /v1/policies',
    'GET /v1/policies/p',
    'POST /v1/query',
    'POST /v1/batch/data',
  ];
  for (const line of refused) {
    const [method, url] = line.split(' ');
    t.equal((await server.request(url, { method })).status, 401, line);
    t.equal((await server.request(url, { method, token })).status, 403, line);
  }
  for (const url of ['/v1/batch/data/', '/v1/%62atch/data/', '/v1/batch/data/x/..'])
    t.not(
      (await server.request(url, { token, body: { inputs: { a: 1 } } })).status,
      200,
      `${url} is not the root`,
    );
});

t.test('acknowledged writes outlast a kill, and a WASM module sees them', async (t) => {
  const manifest = {
    roots: ['faults', 'language'],
    wasm: [{ entrypoint: 'faults/stored', module: '/policy.wasm' }],
  };
  const cwd = t.testdir({
    'bundle.tar.gz': archiveOf({ '.manifest': manifest, 'policy.wasm': fixtureModule('faults') }),
  });
  const args = ['bundle.tar.gz'];
  const first = await startServer(t, args, { cwd });
  const write = writerOf(first);
  t.match(
    first
      .logs()
      .find(({ routes }) => routes)
      .routes.find(({ path }) => path === '/faults/stored'),
    { engine: 'wasm' },
  );
  const seen = async (server) => (await server.decide('faults/stored', {})).result;

  await write('PUT', '/v1/data/stored', { list: [1], gone: true });
  t.strictSame(await seen(first), { list: [1], gone: true });
  await write('PATCH', '/v1/data/stored', [{ op: 'add', path: '/list/-', value: 2 }]);
  await write('DELETE', '/v1/data/stored/gone');
  t.strictSame(await seen(first), { list: [1, 2] });
  await write('PUT', '/v1/policies/kept.rego', 'package kept\nn := count(data.faults.stored.list)');
  await write('PUT', '/v1/policies/dropped.rego', 'package dropped');
  await write('DELETE', '/v1/policies/dropped.rego');

  const acknowledged = [];
  await Promise.allSettled(
    Array.from({ length: 200 }, async (_, key) => {
      const { status } = await write('PUT', `/v1/data/many/${key}`, key);
      if (status === 204 && acknowledged.push(key) === 50) await first.stop('SIGKILL');
    }),
  );
  t.ok(acknowledged.length >= 50);

  const second = await startServer(t, args, { cwd });
  const many = (await second.decide('many', {})).result;
  t.strictSame(
    acknowledged.filter((key) => many[key] !== key),
    [],
  );
  t.strictSame(await seen(second), { list: [1, 2] });
  t.strictSame(await second.decide('kept/n', {}), { result: 2 });
  t.equal((await second.request('/v1/policies/dropped.rego')).status, 404);
});
