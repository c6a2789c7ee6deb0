import { join } from 'node:path';
import t from 'tap';
import { shortTempFolder, startServer } from '../support/server.js';
import { stubUpstream } from '../support/stub-upstream.js';

const UPSTREAM_ANSWERS = {
  status: (response) => void response.writeHead(500).end('{"result":true}'),
  malformed: () => '{"result":tr',
  cut: (response) => void response.destroy(),
  text: () => ({ result: 'true' }),
  null: () => ({ result: null }),
  undefined: () => ({}),
  deny: () => ({ result: false }),
};

const rules = (name) => `
${name} := input.conflict[0]
${name} := input.conflict[1]
${name} := false if input.deny
${name} := to_number(input.text) > 0
${name} if { some a in input.spin; some b in input.spin; some c in input.spin; some d in input.spin; a + b + c + d < 0 }
`;
const POLICY = `package local\n${rules('allow')}${rules('other')}`;
const CONFLICT = { conflict: [true, false] };
const RUNAWAY = { spin: Array.from({ length: 1000 }, (_, at) => at) };

const failed = (mode) => ({
  status: 200,
  json: { result: mode === 'open', warning: { code: `failed_${mode}` } },
});
const ERROR = { status: 500, json: { code: 'internal_error' } };

for (const mode of ['closed', 'open']) {
  t.test(`failing ${mode}`, async (t) => {
    const upstream = await stubUpstream(t, ({ input }, response) => UPSTREAM_ANSWERS[input](response));
    const server = await startServer(t, [
      ...(mode === 'open' ? ['--fail-mode=open'] : []),
      `--upstream=up=${upstream.url}`,
      `--upstream=down=unix://${join(shortTempFolder(t), 'absent')}`,
      '--upstream-timeout=2m',
      '--cache-ttl=1h',
      '--max-body-size=10KB',
      t.testdir({ 'local.rego': POLICY }),
    ]);
    const ask = (path, input) => server.request(`/v1/data/${path}`, { body: { input } });

    t.match(await ask('down/allow', 1), failed(mode), 'unreachable');
    t.match(await ask('down/other', 1), ERROR);
    for (const fault of ['status', 'malformed', 'cut', 'text', 'null'])
      t.match(await ask('up/allow', fault), failed(mode), fault);
    for (const fault of ['status', 'malformed', 'cut']) t.match(await ask('up/allowed', fault), ERROR, fault);
    t.match(await ask('up/allow', 'undefined'), failed('closed'), 'an undefined result never opens');
    t.equal((await ask('up/other', 'undefined')).text, '{}\n');
    t.equal((await ask('up/other', 'text')).text, '{"result":"true"}\n');
    t.equal((await ask('up/allow', 'deny')).text, '{"result":false}\n');

    const conflict = {
      status: 500,
      json: { code: 'internal_error', errors: [{ code: 'eval_conflict_error' }] },
    };
    t.match(await ask('local/allow', CONFLICT), mode === 'open' ? failed(mode) : conflict);
    t.match(await ask('local/other', CONFLICT), conflict);
    t.match(
      await ask('local/allow?strict-builtin-errors', { text: 'x' }),
      ERROR,
      'no option turns undefined into allow',
    );
    t.equal((await ask('local/allow', { deny: true })).text, '{"result":false}\n');
    t.equal((await ask('local/allow', {})).text, '{}\n');
    t.match((await ask('zddc/access/allow', 5)).json, { result: false, warning: { code: 'invalid_input' } });
    for (const body of ['{', `"${'x'.repeat(20_000)}"`, '['.repeat(2000)])
      t.equal((await server.request('/v1/data/down/allow', { body })).status, 400);

    const calls = upstream.calls.length;
    for (const fault of ['status', 'text']) await ask('up/allow', fault);
    t.equal(upstream.calls.length, calls + 2, 'a fail-mode answer is not cached');

    const bare = await server.request('/v0/data/down/allow', { body: 1 });
    t.match(bare, { json: mode === 'open', headers: { 'postern-warning': `failed_${mode}` } });
    const entry = { level: 'warn', path: '/down/allow', engine: 'upstream', outcome: `failed_${mode}` };
    t.match(await server.waitForLog(({ failures }) => failures === 1), entry);
    t.match(await server.waitForLog(({ failures }) => failures === 2), { outcome: 'error' });
  });

  t.test(`deadlines, failing ${mode}`, async (t) => {
    const silent = await stubUpstream(t, () => undefined);
    const server = await startServer(t, [
      `--fail-mode=${mode}`,
      `--upstream=slow=${silent.url}`,
      '--upstream-timeout=50ms',
      '--eval-timeout=200ms',
      t.testdir({ 'local.rego': POLICY }),
    ]);
    const ask = (path, input) => server.request(`/v1/data/${path}`, { body: { input } });
    const late = { status: 500, json: { errors: [{ code: 'eval_cancel_error' }] } };
    t.match(await ask('slow/allow', 1), failed(mode));
    t.match(await ask('slow/other', 1), ERROR);
    t.match(await ask('local/allow', RUNAWAY), mode === 'open' ? failed(mode) : late);
    t.match(await ask('local/other', RUNAWAY), late);
  });
}

t.test('the longest prefix sets the mode', async (t) => {
  const config = `
upstream: /=unix://${join(shortTempFolder(t), 'absent')}
fail_mode_by_prefix: {a: open, /a/b/: closed, a/b/c/allow: open}`;
  const server = await startServer(t, ['-c', join(t.testdir({ config }), 'config')]);
  const expected = {
    allow: false,
    'a/allow': true,
    'ab/allow': false,
    'a/b/allow': false,
    'a/b/c/allow': true,
  };
  for (const [path, result] of Object.entries(expected))
    t.equal((await server.decide(path, 1)).result, result, path);
});

t.test('overload and a refused caller never open', async (t) => {
  const folder = t.testdir({ 'local.rego': POLICY, tokens: 'ann: secret' });
  const limits = ['--eval-workers=1', '--eval-queue=0', '--eval-timeout=5m'];
  const server = await startServer(t, [
    '--fail-mode=open',
    ...limits,
    '--tokens-file',
    join(folder, 'tokens'),
    folder,
  ]);
  const ask = (token) => server.request('/v1/data/local/allow', { body: { input: RUNAWAY }, token });
  t.equal((await ask('wrong')).status, 401);
  const refusal = await Promise.any([ask('secret'), ask('secret'), ask('secret')]);
  t.match(refusal, { status: 503, headers: { 'retry-after': '1' }, json: { code: 'overloaded' } });
});
