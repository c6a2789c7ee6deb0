import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { OPA_VARIABLES } from '#postern/cli/compatibility-settings.js';
import { translateOpaConfig } from '#postern/cli/opa-config.js';
import { runSettings } from '#postern/cli/run-settings.js';
import { readSettings } from '#postern/settings/merge.js';
import { configFlag, startCollector } from '../support/collector.js';
import { needs, opa } from '../support/oracle.js';
import { runPostern, startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

function read({ file, environment, ...uses }) {
  const given = { ...uses, ...(file && { 'config-file': join(folderWith({ file }), 'file') }) };
  const flags = new Map(Object.entries(given).map(([name, use]) => [name, [use].flat()]));
  return readSettings(runSettings, {
    flags,
    environment,
    foreign: OPA_VARIABLES,
    translate: translateOpaConfig,
  });
}

t.test('variables and overrides in the config file', async (t) => {
  const secret = join(folderWith({ secret: 'a,b=${A}\n' }), 'secret');
  const environment = { A: '$&', PORT: '1' };
  const service = (name) => ({ name, url: 'http://127.0.0.1:1' });
  const cases = [
    [
      { file: 'labels: {a: "${A}", b: "${NONE}", c: $A, d: "${constructor}", e: ${PORT}}', environment },
      { labels: { a: '$&', b: '${NONE}', c: '$A', d: '${constructor}', e: '1' } },
    ],
    [
      { file: 'labels: {a: old, b: kept}', set: ['labels.a=x=y,labels.c=', 'labels.d=${A}'], environment },
      { labels: { a: 'x=y', b: 'kept', c: '', d: '$&' } },
    ],
    [
      { set: 'labels.a\\.b=1\\,2,labels.__proto__=x' },
      { labels: JSON.parse('{"a.b":"1,2","__proto__":"x"}') },
    ],
    [{ 'set-file': `labels.a=${secret}`, set: 'labels.a=early', environment }, { labels: { a: 'a,b=${A}' } }],
    [{ set: 'ignore={a,b\\,c},status=null,delegate=[]' }, { ignore: ['a', 'b,c'], status: {}, delegate: [] }],
    [
      {
        file: { services: [service('a'), service('b')] },
        set: 'services[0].name=c,services[0].url=http://127.0.0.1:1',
      },
      { services: [service('c')] },
    ],
    [{ environment: { OPA_RUN_SET: 'labels.a=1,labels.b=2' } }, { labels: { a: '1', b: '2' } }],
  ];
  for (const [sources, expected] of cases) t.strictSame(read(sources).config, expected);
});

t.test("OPA's variables come after flags and Postern's own", async (t) => {
  const environment = {
    OPA_RUN_LOG_LEVEL: 'debug',
    OPA_RUN_WATCH: 'true',
    OPA_RUN_IGNORE: 'a,b',
    OPA_RUN_SERVICE_HOST: 'x',
  };
  t.match(read({ environment, file: 'log_level: warn' }).settings, {
    logLevel: 'debug',
    watch: true,
    ignore: ['a', 'b'],
  });
  t.equal(read({ environment: { ...environment, POSTERN_LOG_LEVEL: 'error' } }).settings.logLevel, 'error');
  t.equal(read({ environment, 'log-level': 'warn' }).settings.logLevel, 'warn');
});

t.test("OPA's sections that stand for a setting of Postern's", async (t) => {
  const file = {
    caching: { inter_query_builtin_cache: { max_size_bytes: 1000, stale_entry_eviction_period_seconds: 5 } },
    storage: { disk: { directory: '/var/opa', partitions: ['/users'] } },
    bundle: { name: 'authz', service: 'main' },
    plugins: {},
    metrics_export: { type: '' },
  };
  const { settings } = read({ file });
  t.match(settings, {
    httpSendCacheSize: 1000,
    store: { kind: 'sqlite', path: '/var/opa/postern.db' },
    bundle: false,
  });
  t.match(settings.remoteBundles.get('authz'), { service: 'main', resource: 'bundles/authz' });
  t.equal(read({ file, store: 'memory' }).settings.store.kind, 'memory');
  t.equal(read({ file: 'decision_logs: {console: True}' }).settings.decisionLogs.console, true);
});

t.test('what cannot be honoured stops start-up, by name', async (t) => {
  const refusals = [
    [{ set: 'discovery.name=a' }, /discovery in --set: Postern does not support discovery/],
    [
      { set: 'plugins.envoy_ext_authz_grpc=null' },
      /"envoy_ext_authz_grpc": Postern does not support plugins/,
    ],
    [{ set: 'decision_logs.plugin=a' }, /plugin: Postern does not support plugins/],
    [{ set: 'decision_logs.mask_decison=a' }, /did you mean mask_decision/],
    [{ set: 'decision_logs.reporting.trigger=manual' }, /manual triggers/],
    [{ set: 'decision_logs.reporting.min_delay_seconds=1' }, /expected both/],
    [{ set: 'server.logger_plugin=a' }, /does not support plugins/],
    [{ set: 'server.metrics.prom.http_request_duration_seconds.buckets={2,1}' }, /rising order/],
    [{ set: 'metrics_export.type=otlp/grpc' }, /pushing metrics/],
    [{ set: 'distributed_tracing.encryption=mtls' }, /mtls needs tls_cert_file/],
    [{ set: 'distributed_tracing.address=https://a' }, /expected HOST:PORT/],
    [{ set: 'keys.a.key=${UNSET},keys.a.algorithm=HS256' }, /its variable is not set/],
    [{ set: 'set=a' }, /unknown key "set" in --set/],
    [{ set: 'labels.a=1,hunter2' }, /^--set: expected KEY=VALUE(?!.*hunter2)/],
    [{ set: 'labels..a=1' }, /expected a key such as/],
    [{ 'set-file': `labels.a=${folderWith()}/none` }, /^--set-file: ENOENT/],
    [{ 'tls-cipher-suites': 'TLS_RSA_WITH_RC4_128_SHA' }, /expected an AES or ChaCha20 suite/],
    [{ pprof: 'true' }, /does not support/],
    [{ 'watch-config': 'true' }, /does not support/],
    [{ environment: { OPA_RUN_AUTHORISATION: 'basic' } }, /did you mean OPA_RUN_AUTHORIZATION/],
    [{ environment: { OPA_RUN_UNAUTHENTICATED: '1' } }, /unknown variable/],
  ];
  for (const [sources, message] of refusals)
    t.throws(() => read(sources), { message }, JSON.stringify(sources));
  for (const section of ['decision_logs', 'status']) {
    const ended = await runPostern([
      'run',
      '--unauthenticated',
      '--addr=127.0.0.1:0',
      `--set=${section}.service=none`,
    ]);
    t.match(ended, { status: 1, stderr: `${section}: there is no service "none"` });
  }
});

t.test('every flag of opa run is known, with its letter and its variable', needs({ opa }), async (t) => {
  const { stdout } = spawnSync(opa, ['run', '--help'], { encoding: 'utf8' });
  const theirs = [...stdout.split('\nFlags:\n')[1].matchAll(/^ +(?:-(\w), )?--([\w-]+)/gm)].filter(
    ([, , name]) => name !== 'help',
  );
  const isKnown = ([, letter, flag]) =>
    OPA_VARIABLES.flags.includes(flag) &&
    Object.values(runSettings).some(
      ({ name, short, fileOnly }) => name === flag && short === letter && !fileOnly,
    );
  t.ok(theirs.length > 40);
  t.strictSame(
    theirs.filter((flag) => !isKnown(flag)).map(([text]) => text),
    [],
  );
});

t.test('/v1/config shows the file without its secrets', async (t) => {
  const { url } = await startCollector(t);
  const withUser = url.replace('//', '//user:hunter2@');
  const directory = join(folderWith(), 'disk');
  const config = `
    services:
      - {name: a, url: "${withUser}", headers: {x-api-key: hunter2}, credentials: {bearer: {token: "\${TOKEN}"}}}
    bundles: {b: {service: a, resource: "b.tar.gz?sig=hunter2", polling: {min_delay_seconds: 600, max_delay_seconds: 600}}}
    keys: {k: {key: "\${KEY}", algorithm: HS256}}
    upstream: "far=${withUser}"
    labels: {zone: "7", pod: "\${POD}"}
    nd_builtin_cache: true
    storage: {disk: {directory: "${directory}", auto_create: true}}`;
  const server = await startServer(t, [configFlag(config), '-s', '-f=json', '-m', '3'], {
    env: { TOKEN: 'hunter2', KEY: 'hunter3' },
  });
  const { text, json } = await server.request('/v1/config');
  t.notMatch(text, /hunter2|hunter3/);
  t.hasStrict(json.result, {
    services: [{ name: 'a', url: url.replace('//', '//REDACTED@'), headers: { 'x-api-key': 'REDACTED' } }],
    bundles: { b: { polling: { min_delay_seconds: 600 } } },
    keys: { k: { algorithm: 'HS256' } },
    labels: { zone: '7' },
    nd_builtin_cache: true,
    default_decision: '/system/main',
  });
  const runtime = await server.request('/v1/query', { body: { query: 'info := opa.runtime()' } });
  t.strictSame(runtime.json.result[0].info.config, json.result);
  t.notMatch(runtime.text, /hunter2|hunter3/);
  await server.request('/v1/data/stored', { method: 'PUT', body: 1 });
  t.ok(existsSync(join(directory, 'postern.db')));
  for (const warning of [/labels refers to a variable/, /^nd_builtin_cache has no effect/])
    t.ok(await server.waitForLog(warning));
  t.notMatch((await server.stop()).stderr, 'hunter2');
});

t.test('the section server limits bodies and tunes compression', async (t) => {
  const section = {
    decoding: { max_length: 100, gzip: { max_length: 1000 } },
    encoding: { gzip: { min_length: 2, compression_level: 9 } },
  };
  const server = await startServer(t, [configFlag({ server: section })]);
  const body = (length) => JSON.stringify({ input: 'x'.repeat(length) });
  const zipped = (length) => ({ body: gzipSync(body(length)), headers: { 'content-encoding': 'gzip' } });
  const outcome = async (request) => (await server.request('/v1/data/a', request)).json.message;
  t.equal(await outcome({ body: body(50) }), undefined);
  t.match(await outcome({ body: body(200) }), '100 bytes (server.decoding.max_length)');
  t.match(await outcome({ body: body(200), method: 'PUT' }), '(server.decoding.max_length)');
  t.equal(await outcome(zipped(500)), undefined);
  t.match(await outcome(zipped(2000)), '1000 bytes (server.decoding.gzip.max_length)');
  t.equal(
    (await server.request('/v1/data/a', { headers: { 'accept-encoding': 'gzip' } })).headers[
      'content-encoding'
    ],
    'gzip',
  );
});
