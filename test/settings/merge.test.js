import { join } from 'node:path';
import t from 'tap';
import { combineSettings } from '#postern/settings/combine.js';
import { configFileSettings } from '#postern/settings/config.js';
import { mergeSettings } from '#postern/settings/merge.js';
import * as types from '#postern/settings/types.js';

const declarations = {
  ...configFileSettings,
  ttl: { name: 'cache-ttl', type: types.duration, default: '1s' },
  mode: { name: 'fail-mode', type: types.oneOf('closed', 'open'), default: 'closed' },
  names: { name: 'name', type: types.listOf(types.text('name')) },
  open: { name: 'unauthenticated', type: types.toggle },
  pin: { name: 'pin', type: types.integer(0), secret: true },
  labels: { name: 'labels', type: types.mapOf(types.text('label')), fileOnly: true },
};

function merge(t, { flags = {}, environment, file }) {
  const config = file === undefined ? {} : { 'config-file': [join(t.testdir({ 'c.yaml': file }), 'c.yaml')] };
  return mergeSettings(declarations, {
    flags: new Map(Object.entries({ ...flags, ...config })),
    environment,
  });
}

t.test('a flag beats a variable, which beats the file, which beats the default', async (t) => {
  const file = 'cache_ttl: 2s';
  const environment = { POSTERN_CACHE_TTL: '3s' };
  t.equal(merge(t, {}).ttl, 1000);
  t.equal(merge(t, { file }).ttl, 2000);
  t.equal(merge(t, { file, environment }).ttl, 3000);
  t.equal(merge(t, { file, environment, flags: { 'cache-ttl': ['9s', '4s'] } }).ttl, 4000);
  t.equal(merge(t, { file, environment: { POSTERN_CACHE_TTL: '' } }).ttl, 2000, 'an empty variable is unset');
});

t.test('lists and sections', async (t) => {
  t.match(merge(t, {}), { names: [], labels: new Map(), open: false, pin: undefined });
  t.same(merge(t, { flags: { name: ['a,b', 'c'] } }).names, ['a', 'b', 'c']);
  t.same(merge(t, { environment: { POSTERN_NAME: 'a, b' } }).names, ['a', 'b']);
  t.strictSame(merge(t, { file: 'name: [no, 0755, 1.10]' }).names, ['no', '0755', '1.10']);
  t.same(merge(t, { file: '{"labels": {"__proto__": "x"}}' }).labels, new Map([['__proto__', 'x']]));
});

t.test('the file may be saved as Windows saves it', async (t) => {
  const text = '\ufeffcache_ttl: 2s \r\nfail_mode: open\r\n';
  for (const encoding of ['utf8', 'utf16le'])
    t.match(merge(t, { file: Buffer.from(text, encoding) }), { ttl: 2000, mode: 'open' });
});

t.test('what is unknown or wrong is named', async (t) => {
  const cases = [
    [{ environment: { POSTERN_CACHE_TLL: '1s' } }, /POSTERN_CACHE_TLL \(did you mean POSTERN_CACHE_TTL\?\)/],
    [{ environment: { POSTERN_PORT: '8181' } }, /unknown variable POSTERN_PORT$/],
    [{ environment: { POSTERN_LABELS: 'x' } }, /unknown variable POSTERN_LABELS/],
    [{ environment: { POSTERN_UNAUTHENTICATED: 'yes' } }, /POSTERN_UNAUTHENTICATED is "yes": expected true/],
    [{ flags: { 'fail-mode': ['opn'] } }, /--fail-mode is "opn".*did you mean open/],
    [{ flags: { pin: ['hunter2'] } }, /^--pin: expected a whole number of at least 0$/],
    [{ flags: { pin: ['x'], 'cache-ttl': ['5'] } }, /--cache-ttl.*unit.*\n--pin/],
    [{ file: 'cache-ttl: 1s' }, /"cache-ttl" in .*c.yaml \(did you mean cache_ttl\?\)/],
    [{ file: 'fail_mode: [open]' }, /fail_mode in .*expected a single value/],
    [{ file: 'labels: {a: {b: c}}' }, /labels in .*under "a"/],
    [{ file: 'pin: 1\npin: 2' }, /line 2: duplicate key$/],
    [{ file: 'pin: 1\n---\npin: 2' }, /line 2: multiple docs$/],
    [{ file: '- a' }, /must hold a mapping/],
    [{ flags: { 'config-file': ['missing.yaml'] } }, /cannot read missing.yaml/],
  ];
  for (const [sources, message] of cases)
    t.throws(() => merge(t, sources), { code: 'invalid_setting', message });
});

t.test('the variables that Kubernetes sets for a service are not settings', async (t) => {
  const environment = {
    POSTERN_PORT: 'tcp://10.0.0.1:8181',
    POSTERN_PORT_8181_TCP: 'tcp://10.0.0.1:8181',
    POSTERN_PORT_8181_TCP_ADDR: '10.0.0.1',
    POSTERN_SERVICE_HOST: '10.0.0.1',
    POSTERN_SERVICE_PORT_HTTP: '8181',
    POSTERN_DB_PORT: 'tcp://10.0.0.2:5432',
  };
  t.same(merge(t, { environment }), merge(t, {}));
});

t.test('durations and sizes', async (t) => {
  const durations = { 0: 0, '-1': 0, '-5s': 0, '250ms': 250, '1.5s': 1500, '1h2m3s': 3_723_000 };
  for (const [text, ms] of Object.entries(durations)) t.equal(types.duration.read(text), ms, text);
  for (const text of ['', '5', 's', '1d', '1s1', '--1s', '501h'])
    t.throws(() => types.duration.read(text), text);
  t.throws(() => types.timeout.read('0s'), /above zero/);
  const sizes = { 100: 100, '2KiB': 2048, '3 MB': 3e6, '1gib': 2 ** 30 };
  for (const [text, bytes] of Object.entries(sizes)) t.equal(types.byteSize.read(text), bytes, text);
  for (const text of ['0', '-1', '1.5', '1M', 'KiB']) t.throws(() => types.byteSize.read(text), text);
});

t.test('two parts cannot declare the same setting', async (t) => {
  t.throws(() => combineSettings(declarations, { other: declarations.ttl }), /--cache-ttl is declared twice/);
  t.throws(() => combineSettings(declarations, { ttl: { name: 'other' } }), /ttl is declared twice/);
});
