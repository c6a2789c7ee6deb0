import t from 'tap';
import { tokenOf, tokensFlag } from '../support/access.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

const HTML = { accept: 'text/html,*/*' };
const MASKS = `package system.log
mask contains "/input/password"
mask contains "/result" if input.input.is_secret
mask contains 7 if input.input.breaks_mask
drop if input.path == "p/probe"`;

t.test('an unknown caller is refused, with a page that tells nothing', async (t) => {
  const server = await startServer(t, [tokensFlag(['ann'])]);
  const refused = await server.request('/', { headers: HTML });
  t.match(refused, { status: 401, headers: { 'www-authenticate': 'Bearer', 'cache-control': 'no-store' } });
  t.match(refused.headers['content-security-policy'], /^default-src 'none'; script-src 'sha256-[^ ]+';/);
  t.has(await server.request('/', { token: tokenOf('ann') }), { status: 200, text: refused.text });
  t.has(await server.request('/'), { status: 401, json: { code: 'unauthorized' } });
  t.has(await server.request('/', { method: 'POST', headers: HTML }), {
    status: 401,
    json: { code: 'unauthorized' },
  });
});

t.test('it can be turned off', async (t) => {
  const server = await startServer(t, ['--console=false']);
  const { status, text } = await server.request('/', { headers: HTML });
  t.equal(status, 200);
  t.notMatch(text, '<script');
  for (const name of ['overview', 'decisions'])
    t.equal((await server.request(`/v1/console/${name}`)).status, 404);
});

t.test('recent decisions', async (t) => {
  const policy =
    'package p\necho := input.n\nprobe := 1\nmany := numbers.range(1, 5000)\nbad := x if some x in [1, 2]';
  const server = await startServer(t, [folderWith({ 'p.rego': policy })]);
  const recent = async () => (await server.request('/v1/console/decisions')).json.decisions;
  const parts = async (count) =>
    (await recent()).slice(0, count).map(({ labels, timestamp, engine, path, ...rest }) => rest);
  const long = 'x'.repeat(20_000);

  for (let n = 1; n <= 60; n++) await server.decide('p/echo', { n });
  await server.request('/v1/explain/p/echo', { body: { input: { n: 0 } } });
  const results = (await recent()).map(({ result }) => result);
  t.strictSame([results.length, results[0], results.at(-1)], [50, 60, 11]);

  const inputs = Object.fromEntries(Array.from({ length: 60 }, (_, at) => [at, { n: 'batched' }]));
  await server.request('/v1/batch/data/p/echo', { body: { inputs } });
  t.equal((await recent()).filter(({ result }) => result === 'batched').length, 5);

  await server.decide('p/echo', { n: 1, long });
  await server.request('/v1/batch/data/p/echo', { body: { inputs: { a: { n: 2, long } } } });
  await server.decide('p/many', {});
  await server.decide('p/bad', {});
  t.match(await parts(4), [
    { error: { code: 'eval_conflict_error' } },
    { input: {}, result: undefined, omitted: ['result'] },
    { input: undefined, result: 2, omitted: ['input'] },
    { input: undefined, result: 1, omitted: ['input'] },
  ]);

  await server.request('/v1/policies/masks', { method: 'PUT', body: MASKS });
  await server.decide('p/echo', { n: 1, password: 'hunter2' });
  await server.decide('p/echo', { n: 'hunter2', is_secret: true, long });
  await server.decide('p/echo', { n: 'hunter2', breaks_mask: true });
  await server.decide('p/probe', {});
  // They are first read when the masks are gone.
  await server.request('/v1/policies/masks', { method: 'DELETE' });
  await server.decide('p/echo', { password: 'plain' });
  t.strictSame(await parts(3), [
    { input: { password: 'plain' } },
    { omitted: ['input', 'result'] },
    { input: { n: 1 }, result: 1, erased: ['/input/password'] },
  ]);
});
