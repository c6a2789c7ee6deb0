import t from 'tap';
import { rateLimit } from '#postern/decision/log/rate-limit.js';
import { configFlag, scrape, startCollector } from '../../support/collector.js';
import { seededRandom } from '../../support/random.js';
import { startServer } from '../../support/server.js';
import { until } from '../../support/state.js';

const NEVER = { min_delay_seconds: 3600, max_delay_seconds: 3600 };
const random = seededRandom(1);
const noise = (bytes) => Buffer.from(random.times(bytes, () => random.below(256))).toString('base64');
const upTo = (count, from = 0) => Array.from({ length: count - from }, (_, at) => from + at);

async function startUploading(t, reporting, { flags = [], ...more } = {}) {
  const collector = await startCollector(t);
  const services = { main: { url: collector.url, credentials: { bearer: { token: 'hunter2' } } } };
  const decision_logs = { service: 'main', reporting: { ...NEVER, ...reporting }, ...more };
  const server = await startServer(t, [
    configFlag({ services, decision_logs, status: { prometheus: true } }),
    ...flags,
  ]);
  const ask = async (numbers, bytes = 0) => {
    for (const number of numbers) await server.decide('app/allow', { number, noise: noise(bytes) });
  };
  const numbers = (path) => collector.events(path).map(({ input }) => input?.number);
  const lost = (reason) => server.logs().findLast((entry) => entry.reason === reason)?.total;
  return { collector, server, ask, numbers, lost };
}

t.test('SIGTERM delivers what a long delay held back', async (t) => {
  const { collector, server, ask, numbers } = await startUploading(t, {}, { resource: '/audit/v1' });
  await ask(upTo(3));
  t.strictSame(collector.requests, []);
  t.equal((await server.stop()).status, 0);
  t.strictSame(numbers('/audit/v1'), [0, 1, 2]);
  t.match(collector.requests, [
    {
      headers: {
        authorization: 'Bearer hunter2',
        'content-type': 'application/json',
        'content-encoding': 'gzip',
      },
    },
  ]);
});

t.test('a refused upload is tried again, and shows in the status', async (t) => {
  const { collector, server, ask, numbers } = await startUploading(t, {
    min_delay_seconds: 0,
    max_delay_seconds: 1,
  });
  const status = async () => (await server.request('/v1/status')).json.result.decision_logs;
  collector.status = 503;
  await ask(upTo(3));
  await until(() => collector.requests.length >= 2);
  t.match(await status(), { code: 'decision_log_error', http_code: 503 });
  await ask([3]);
  collector.status = 204;
  await until(async () => numbers().length >= 4 && (await status()).code === undefined);
  t.strictSame(numbers(), upTo(4));
});

t.test('shutdown tries again until the grace period ends', async (t) => {
  const patient = await startUploading(t, {}, { flags: ['--shutdown-grace-period=120'] });
  const hasty = await startUploading(t, {}, { flags: ['--shutdown-grace-period=0'] });
  for (const { collector, ask } of [patient, hasty]) {
    collector.status = 500;
    await ask(upTo(2));
  }
  const stopped = Promise.all([patient.server.stop(), hasty.server.stop()]);
  await until(() => patient.collector.requests.length > 0);
  patient.collector.status = 200;
  t.match(await stopped, [{ status: 0 }, { status: 0 }]);
  t.strictSame(patient.numbers(), [0, 1]);
  t.equal(hasty.lost('shutdown'), 2);
});

t.test('uploads keep to their size, and padding keeps no decision out of the log', async (t) => {
  const { collector, server, ask, numbers } = await startUploading(t, {
    upload_size_limit_bytes: 2000,
    trigger: 'immediate',
  });
  await ask(upTo(30), 300);
  await until(() => collector.requests.length > 0);
  await ask([30], 5000);
  await server.stop();
  t.strictSame(numbers(), [...upTo(30), undefined]);
  t.ok(collector.requests.every(({ bytes }) => bytes.length <= 2000));
  t.match(collector.events().at(-1), { path: 'app/allow', erased: ['/input'] });
});

for (const [limit, most] of [
  [{ buffer_size_limit_bytes: 4000 }, 13],
  [{ buffer_type: 'event', buffer_size_limit_events: 5 }, 5],
]) {
  t.test(`a full buffer drops the oldest, and counts them: ${Object.keys(limit).at(-1)}`, async (t) => {
    const { server, ask, numbers, lost } = await startUploading(t, limit);
    await ask(upTo(60), 300);
    await until(
      async () => (await scrape(server))['postern_decision_logs_dropped_total{reason="buffer_full"}'] > 0,
    );
    await server.stop();
    const kept = numbers().length;
    t.ok(kept > 0 && kept <= most, `${kept} are kept`);
    t.strictSame(numbers(), upTo(60, 60 - kept));
    t.equal(lost('buffer_full'), 60 - kept);
  });
}

t.test('the rate limit holds for uploads alone', async (t) => {
  const { server, ask, numbers } = await startUploading(
    t,
    { max_decisions_per_second: 0.001 },
    { console: true },
  );
  await ask(upTo(4));
  const { metrics } = (await server.request('/v1/status')).json.result.decision_logs;
  t.strictSame(metrics, { counter_decision_logs_dropped_rate_limit_exceeded: 3 });
  await server.stop();
  t.strictSame(numbers(), [0]);
  t.equal(server.logs().filter(({ msg }) => msg === 'Decision Log').length, 4);
});

t.test('a rate saves up no more than a second', async (t) => {
  let now = 0;
  const isAllowed = rateLimit(2, () => now);
  const answers = [0, 0, 0, 250, 500, 500, 60_000, 60_000, 60_000].map(
    (ms) => ((now = ms), Number(isAllowed())),
  );
  t.strictSame(answers, [1, 1, 0, 0, 1, 0, 1, 1, 0]);
});

t.test('a collector that never answers does not hold up the shutdown', async (t) => {
  const { collector, server, ask, lost } = await startUploading(
    t,
    {},
    { flags: ['--shutdown-grace-period=1'] },
  );
  collector.status = undefined;
  await ask([0]);
  t.equal((await server.stop()).status, 0);
  t.equal(lost('shutdown'), 1);
});
