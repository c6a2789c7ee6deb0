import { join } from 'node:path';
import t from 'tap';
import { runPostern, startServer } from '../support/server.js';

const TOKEN = 'correct-horse';
const REQUESTS = {
  public: [
    ['GET', '/health'],
    ['GET', '/healthz'],
    ['HEAD', '/healthz'],
  ],
  read: [
    ['GET', '/v1/data/a'],
    ['POST', '/v1/data/a'],
    ['POST', '/v0/data/a'],
    ['POST', '/'],
  ],
  export: [
    ['GET', '/v1/data'],
    ['POST', '/v1/data'],
    ['POST', '/v0/data'],
    ['GET', '/v1/%64ata'],
    ['GET', '/v1/config'],
  ],
  write: [
    ['PUT', '/v1/data/a'],
    ['DELETE', '/v1/data/a'],
    ['PUT', '/v1/policies/p'],
  ],
};

t.test('with tokens and no access policy', async (t) => {
  const folder = t.testdir({ 'tokens.json': JSON.stringify({ ann: TOKEN }), 'data.json': '{"a":1}' });
  const flags = ['--tokens-file', join(folder, 'tokens.json'), '--default-decision=a', '--log-level=debug'];
  const server = await startServer(t, [...flags, join(folder, 'data.json')]);
  const expected = {
    public: [200, 200, 200],
    read: [401, 401, 200],
    export: [401, 401, 403],
    write: [401, 401, 403],
  };
  for (const [kind, requests] of Object.entries(REQUESTS)) {
    for (const [method, url] of requests) {
      const replies = await Promise.all(
        [undefined, 'wrong', TOKEN].map((token) => server.request(url, { method, token })),
      );
      t.same(
        replies.map(({ status }) => status),
        expected[kind],
        `${method} ${url}`,
      );
    }
  }

  t.match(await server.request('/v1/data/a', { body: '{' }), {
    status: 401,
    headers: { 'www-authenticate': 'Bearer' },
    json: { code: 'unauthorized' },
  });

  await server.waitForLog(({ actor, req_path }) => actor === 'ann' && req_path === '/v0/data/a');
  t.equal((await server.waitForLog(/No access policy/)).level, 'warn');
  t.notMatch((await server.stop()).stderr, TOKEN);
});

t.test('a tokens file among the served paths is not served', async (t) => {
  const folder = t.testdir({ 'tokens.json': JSON.stringify({ ann: TOKEN }), 'config.yaml': 'cache_ttl: 2s' });
  const server = await startServer(t, [
    '--tokens-file',
    join(folder, 'tokens.json'),
    '-c',
    join(folder, 'config.yaml'),
    folder,
  ]);
  for (const key of ['ann', 'cache_ttl'])
    t.same((await server.request(`/v1/data/${key}`, { token: TOKEN })).json, {});
});

t.test('running open must be asked for, and warns', async (t) => {
  for (const [flags, env] of [
    [[]],
    [['--unauthenticated=false']],
    [[], { POSTERN_UNAUTHENTICATED: 'yes' }],
  ]) {
    const refusal = await runPostern(['run', '--addr=127.0.0.1:0', ...flags], { env });
    t.match(refusal, { status: 1, stderr: /unauthenticated/i });
  }
  const server = await startServer(t, ['--addr=127.0.0.1:0'], {
    bare: true,
    env: { POSTERN_UNAUTHENTICATED: '1' },
  });
  t.equal((await server.waitForLog(/unauthenticated/)).level, 'warn');
  t.equal((await server.request('/v1/data')).status, 200);
  for (const [method, url] of REQUESTS.write)
    t.equal((await server.request(url, { method, headers: { origin: 'https://page.example' } })).status, 403);
});
