import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { DecisionCache } from '#postern/decision/cache.js';
import { decisionSettings } from '#postern/decision/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { textKey } from '#postern/value/text-key.js';
import { startServer } from '../support/server.js';
import { stubUpstream } from '../support/stub-upstream.js';

const cacheWith = (settings, now = () => 0) =>
  new DecisionCache({ ...mergeSettings(decisionSettings), ...settings }, now);
const answer = (result) => ({ result, cacheable: true });
const keys = (count) => Array.from({ length: count }, (_, at) => `key ${at}`);

t.test('an answer lasts for the TTL, however often it is read', async (t) => {
  let now = 0;
  const cache = cacheWith({}, () => now);
  cache.set('a', answer(false), 0);
  now = 999;
  t.same(cache.get('a'), answer(false));
  now = 1000;
  t.equal(cache.get('a'), undefined);
});

t.test('it is bounded in entries and in bytes', async (t) => {
  const kept = (settings, result, inputLength = 0) => {
    const cache = cacheWith(settings);
    for (const key of keys(1000)) cache.set(key, answer(result), inputLength);
    return keys(1000).filter((key) => cache.get(key)).length;
  };
  const megabyte = { cacheMaxBytes: 1e6 };
  t.equal(kept({ cacheMaxEntries: 10 }, true), 10);
  t.equal(kept(megabyte, true, 1e6), 1000);
  t.equal(kept(megabyte, { list: ['x'.repeat(10_000)] }), 49);
  t.equal(kept(megabyte, keys(10_000)), 0);
  t.equal(kept(megabyte, 'part of a large input', 1e6), 0);
});

t.test('it stands aside while inputs never repeat, and returns when they do', async (t) => {
  const cache = cacheWith({});
  const outcomeOf = (key) => {
    if (!cache.isWorthTrying()) return 'skipped';
    if (cache.get(key)) return 'hit';
    cache.set(key, answer(true), 0);
    return 'missed';
  };
  const outcomes = keys(10_000).map(outcomeOf);
  t.notOk(outcomes.slice(0, 4000).includes('skipped'));
  t.ok(outcomes.slice(-1000).filter((outcome) => outcome === 'skipped').length > 900);
  const repeats = keys(100).map(() => outcomeOf('same'));
  t.same(new Set(repeats.slice(40)), new Set(['hit']));
});

t.test('long texts have short keys of their own', async (t) => {
  const long = 'x'.repeat(20_000);
  const texts = [
    `${long}a`,
    `${long}b`,
    `${long}\udc80`,
    `${long}\udc81`,
    `${long}\ufffd`,
    textKey(`${long}a`),
  ];
  t.equal(new Set(texts.map(textKey)).size, texts.length);
  t.ok(textKey(long).length < 50);
});

const POLICY = `package p
echo := input
stored := data.value
number := to_number(input)
now := time.now_ns()
random := rand.intn("key", 1000000)`;

t.test('what a server gives again', async (t) => {
  const folder = t.testdir({ 'p.rego': POLICY, 'data.json': '{"value":1}' });
  const server = await startServer(t, ['--cache-ttl=1h', '--watch', folder]);
  const ask = async (url, body) => {
    const { json } = await server.request(`${url}?metrics`, { body });
    return [json.result, json.metrics.counter_server_query_cache_hit];
  };
  t.same(await ask('/v1/data/p/echo', '{"input":1}'), [1, 0]);
  t.same(await ask('/v1/data/p/echo', '{"input":1}'), [1, 1]);
  t.same(await ask('/v1/data/p/echo', '{"input":2}'), [2, 0]);
  t.same((await server.request('/v0/data/p/echo', { body: '{"input":1}' })).json, { input: 1 });
  t.same((await server.request('/v1/data/p/echo?input={"input":2}')).json, { result: { input: 2 } });
  t.same(await ask('/v1/data/p/echo', ''), [undefined, 0]);
  t.equal((await server.request('/v0/data/p/echo', { body: '' })).text, 'null\n');

  t.same(await ask('/v1/data/p/number', '{"input":"x"}'), [undefined, 0]);
  t.equal(
    (await server.request('/v1/data/p/number?strict-builtin-errors', { body: '{"input":"x"}' })).status,
    500,
  );

  for (const path of ['p/now', 'p/random', 'zddc/access/allow']) {
    await ask(`/v1/data/${path}`, '{}');
    t.equal((await ask(`/v1/data/${path}`, '{}'))[1], 0, `${path} is never cached`);
  }

  t.same(await ask('/v1/data/p/stored', '{}'), [1, 0]);
  writeFileSync(join(folder, 'data.json'), '{"value":2}');
  await server.waitForLog(/reloaded/i);
  t.same(await ask('/v1/data/p/stored', '{}'), [2, 0], 'a change shows at once');
});

t.test("an upstream server's answers are cached unless the TTL is 0", async (t) => {
  for (const [ttl, expected] of [
    ['1h', 1],
    ['0', 3],
  ]) {
    const { url, calls } = await stubUpstream(t, () => ({ result: true }));
    const server = await startServer(t, [`--upstream=up=${url}`, `--cache-ttl=${ttl}`]);
    for (let turn = 0; turn < 3; turn++) t.same(await server.decide('up/allow', 1), { result: true });
    t.equal(calls.length, expected);
  }
});
