import { once } from 'node:events';
import { connect } from 'node:net';
import t from 'tap';
import { printMetrics } from '#postern/monitor/prometheus.js';
import { RequestMetrics } from '#postern/monitor/request-metrics.js';
import { startBundleServer } from '../support/bundle-server.js';
import { configFlag, scrape, startCollector } from '../support/collector.js';
import { startWithPeople } from '../support/gates.js';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { send, startServer } from '../support/server.js';
import { archiveOf, folderWith, until } from '../support/state.js';

const HEALTH = `package system.health
live := true
ready if input.plugins_ready
bundled if input.plugin_state.bundle == "OK"
off := false
text := "true"
a.b := true
broken := 1
broken := 2 if input.plugin_state
`;
const APP = 'package app\nallow := true if input.a\nallow := false if input.b';
const ARCHIVE = archiveOf({ '.manifest': { revision: 'r1', roots: ['app'] }, 'app.rego': APP });
const health = folderWith({ 'health.rego': HEALTH });

/** A server whose bundle is not there until `publish`, and that pushes its status. */
async function startWaiting(t, start) {
  const [bundles, collector] = [await startBundleServer(t), await startCollector(t)];
  const config = {
    services: { bundles: { url: bundles.url }, reports: { url: collector.url } },
    bundles: { app: { service: 'bundles', polling: { min_delay_seconds: 1, max_delay_seconds: 1 } } },
    status: { service: 'reports', partition_name: 'eu', prometheus: true, console: true },
    decision_logs: { service: 'reports' },
    labels: { app: 'shop' },
  };
  const server = await start([configFlag(config), health]);
  const pushed = () => collector.accepted('/status/eu').at(-1);
  await until(() => pushed()?.bundles?.app.code);
  async function publish() {
    bundles.serve(ARCHIVE, '"r1"');
    await until(() => pushed().bundles.app.active_revision && pushed().plugins.bundle.state === 'OK');
  }
  return { server, collector, pushed, publish, request: (path, options) => send(server.url, path, options) };
}

const CHECKS = [
  '',
  '?bundles',
  '?bundle=true',
  '?bundles=1',
  '?plugins',
  '?plugins&exclude-plugin=x&exclude-plugin=bundle',
].concat(['live', 'ready', 'bundled', 'off', 'text', 'a/b', 'none', 'broken'].map((rule) => `/${rule}`));

async function checkHealth({ request }) {
  const replies = await Promise.all(CHECKS.map((check) => request(`/health${check}`)));
  return Object.fromEntries(
    replies.map(({ status, json }, at) => [
      CHECKS[at],
      `${status} ${json.error?.replace(/.*(eval_\w+).*/s, '$1') ?? ''}`,
    ]),
  );
}

t.test('health and status follow a bundle', async (t) => {
  const waiting = await startWaiting(t, (args) => startServer(t, args));
  const { server, collector, pushed, publish } = waiting;
  const passing = async () =>
    Object.entries(await checkHealth(waiting)).flatMap(([check, outcome]) =>
      outcome === '200 ' ? check : [],
    );
  t.strictSame(await passing(), ['', '?bundles=1', CHECKS[5], '/live', '/a/b']);
  t.match(pushed(), {
    labels: { app: 'shop' },
    bundles: { app: { code: 'bundle_error', http_code: 404 } },
    plugins: { bundle: { state: 'NOT_READY' } },
  });

  collector.status = 500;
  await server.waitForLog(/^Status report failed/);
  collector.status = 200;
  await publish();
  t.strictSame(await passing(), [...CHECKS.slice(0, 9), '/a/b']);
  t.match((await server.request('/v1/status')).json.result, {
    labels: pushed().labels,
    bundles: { app: { active_revision: 'r1', code: undefined } },
  });
  t.match(await server.waitForLog(/^Status Log/), {
    type: 'openpolicyagent.org/status',
    labels: pushed().labels,
  });
  const samples = await scrape(server);
  t.has(samples, {
    'bundle_loaded_counter{name="app"}': 1,
    'plugin_status_gauge{name="bundle",status="OK"}': 1,
  });
  t.ok(samples['last_success_bundle_activation{name="app",active_revision="r1"}'] > 1e18);
});

t.test("health, status and the names of metrics are OPA's", needs({ opa }), async (t) => {
  async function observe(start) {
    const waiting = await startWaiting(t, start);
    t.teardown(() => waiting.server.stop());
    const before = await checkHealth(waiting);
    await waiting.publish();
    const after = await checkHealth(waiting);
    await waiting.request('/v1/data/app/allow', { body: { input: { a: 1 } } });
    const { metrics, bundles, ...status } = (await waiting.request('/v1/status')).json.result;
    const series = Object.keys(await scrape(waiting)).filter(
      (name) => !/^(go|process|nodejs|postern)_/.test(name),
    );
    const durations = metrics.prometheus.http_request_duration_seconds.metric.find(
      ({ label }) => label[1].value === 'v1/data',
    );
    return {
      before,
      after,
      status: { ...status, labels: Object.keys(status.labels) },
      bundle: Object.keys(bundles.app)
        .filter((key) => key !== 'metrics')
        .toSorted(),
      durations: [
        durations.label,
        durations.histogram.sampleCount,
        durations.histogram.bucket.map(({ upperBound }) => upperBound),
      ],
      names: [...new Set(series.map((name) => name.replace(/\{.*/, '')))].toSorted(),
      series: series.filter((name) => /v1\/data|timer_bundle_request/.test(name)).toSorted(),
    };
  }
  const [ours, theirs] = await Promise.all([observe((args) => startServer(t, args)), observe(startOpa)]);
  t.strictSame(ours, theirs);
});

t.test('metrics count requests and decisions', async (t) => {
  const buckets = '--set=server.metrics.prom.http_request_duration_seconds.buckets={1e-9,1000}';
  const server = await startServer(t, [
    folderWith({ 'app.rego': APP }),
    '--cache-ttl=1h',
    '--fail-mode=open',
    buckets,
  ]);
  for (const input of [{ a: 1 }, { a: 1 }, { a: 1, b: 1 }]) await server.decide('app/allow', input);
  await server.decide('app', { a: 1, b: 1 });
  await server.decide('forge/access', {});
  t.match(await server.request('/v1/status'), {
    status: 500,
    json: { message: 'status plugin not enabled' },
  });

  const quitter = connect(new URL(server.url).port, '127.0.0.1');
  quitter.write('POST /v0/data/app HTTP/1.1\r\nContent-Length: 9\r\nExpect: 100-continue\r\n\r\n');
  await once(quitter, 'data');
  quitter.destroy();
  await until(
    async () => (await scrape(server))['http_request_cancellations{handler="v0/data",method="post"}'] === 1,
  );

  const samples = await scrape(server);
  const labels = 'code="200",handler="v1/data",method="post"';
  t.hasStrict(samples, {
    [`http_request_duration_seconds_bucket{${labels},le="1e-09"}`]: 0,
    [`http_request_duration_seconds_bucket{${labels},le="1000"}`]: 4,
    [`http_request_duration_seconds_count{${labels.replace(200, 500)}}`]: 1,
    'postern_decisions_total{engine="rego"}': 4,
    'postern_decisions_total{engine="model"}': 1,
    'postern_decision_failures_total{outcome="failed_open",engine="rego"}': 1,
    'postern_decision_failures_total{outcome="error",engine="rego"}': 1,
    postern_cache_hits_total: 1,
    postern_cache_misses_total: 3,
    postern_cache_entries: 1,
  });
  t.ok(samples.process_resident_memory_bytes > 0);
});

t.test('the metrics of several processes add up', async (t) => {
  const processes = [0.5, 2].map((seconds) => {
    const requests = new RequestMetrics([1]);
    requests.of('a"b', 'GET').observe(200, seconds);
    return structuredClone(requests.collect());
  });
  const text = await printMetrics(processes);
  for (const ending of ['le="1"} 1', 'le="+Inf"} 2', 'handler="a\\"b",method="get"} 2.5'])
    t.match(text, `${ending}\n`);
});

t.test('the diagnostic listener serves health and metrics, under the same guard', async (t) => {
  const server = await startWithPeople(t, ['ann'], [health, '--diagnostic-addr=127.0.0.1:0']);
  const [url] = (await server.waitForLog(/^Listening/))['diagnostic-addrs'];
  const paths = [
    '/health',
    '/healthz',
    '/health/live',
    '/metrics',
    '/v1/data/system',
    '/v1/status',
    '/v1/config',
    '/',
  ];
  const statuses = (base, token) =>
    Promise.all(paths.map(async (path) => (await send(base, path, { token })).status));
  t.strictSame(await statuses(url), [200, 200, 200, 401, 404, 404, 404, 404]);
  t.strictSame(await statuses(url, 'ann'), [200, 200, 200, 200, 404, 404, 404, 404]);
  t.equal((await server.request('/v1/config', { token: 'ann' })).status, 403);
  t.equal(
    (await scrape(server, { token: 'ann' }))[
      'http_request_duration_seconds_count{code="401",handler="metrics",method="get"}'
    ],
    1,
  );
});
