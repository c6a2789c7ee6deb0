import { connect } from 'node:net';
import { join } from 'node:path';
import t from 'tap';
import { Guard } from '#postern/auth/guard.js';
import { runSettings } from '#postern/cli/run-settings.js';
import { decisionShortcut } from '#postern/http/shortcut/decisions.js';
import { RequestMetrics } from '#postern/monitor/request-metrics.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { accessPolicy, tokenOf, tokensFlag } from '../../support/access.js';
import { scrape } from '../../support/collector.js';
import { seededRandom } from '../../support/random.js';
import { startServer } from '../../support/server.js';
import { folderWith } from '../../support/state.js';
import { converse, LAST_REQUEST, post } from './wire.js';

const folder = folderWith({
  'access.yaml': accessPolicy({ ann: ['read'], bo: ['change'] }),
  'app.rego': `package app
echo := input
long := numbers.range(1, 500)
huge := numbers.range(1, 20000)
slow := count([a | some a in numbers.range(1, 300); some b in numbers.range(1, 300); a == b])
conflict := x if some x in [1, 2]
strict := 1 / input`,
});

const PATHS = [
  'echo',
  'echo',
  'echo?pretty',
  'long',
  'huge',
  'slow',
  'conflict',
  'strict?strict-builtin-errors',
  'absent',
];
const BODIES = [
  '{"input":0}',
  '{"input":{"a":7.0,"b":"\xc3\xa9\xff"}}',
  '{}',
  '',
  '{"input":',
  '[]',
  'input: [a]',
];
const LINES = ['Accept-Encoding: gzip', 'Content-Type: application/x-yaml', 'Content-Type: text/plain'];
const ODD_LINES = ['Postern-Min-Revision: x', 'Authorization: Bearer other', 'X-Name: \xe9'];

function randomRequest(random) {
  const actor = random.pick(['ann', 'ann', 'ann', 'ann', 'ann', 'bo', 'nobody', undefined]);
  const lines = [
    ...(actor ? [`Authorization: Bearer ${tokenOf(actor)}`] : []),
    ...(random.chance(0.5) ? [random.pick(LINES)] : []),
    ...(random.chance(0.05) ? [random.pick(ODD_LINES)] : []),
  ];
  const path = random.chance(0.1) ? 'omnigraph/access' : `app/${random.pick(PATHS)}`;
  return post(`/v1/data/${path}`, random.pick(BODIES), lines);
}

/** Some requests at once, in pieces that end anywhere. */
function randomPieces(random) {
  const text = random.times(1 + random.below(6), () => randomRequest(random)).join('') + LAST_REQUEST;
  const cuts = random.times(random.below(4), () => random.below(text.length)).toSorted((a, b) => a - b);
  return [0, ...cuts].map((from, at) => text.slice(from, cuts[at]));
}

const withoutIds = (text) => text.replaceAll(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'id');

/** What a server replies, counts and logs. */
async function observe(t, flags) {
  const access = [tokensFlag(['ann', 'bo']), `--access-policy=${join(folder, 'access.yaml')}`];
  const server = await startServer(t, [...access, '--cache-ttl=0', ...flags, join(folder, 'app.rego')]);
  const random = seededRandom(1);
  const replies = [];
  for (let round = 0; round < 80; round++) {
    const socket = connect({ host: '127.0.0.1', port: new URL(server.url).port, noDelay: true });
    replies.push(...(await converse(socket, randomPieces(random))));
  }
  const counts = Object.entries(await scrape(server, { token: tokenOf('ann') })).filter(([name]) =>
    name.startsWith('http_request_duration_seconds_count'),
  );
  await server.stop();
  const logs = server
    .logs()
    .filter((entry) => entry.req_id && entry.req_path !== '/metrics')
    .map(({ time, timestamp, metrics, resp_duration: ms, ...entry }) => ({ ...entry, isTimed: ms >= 0 }))
    .map((entry) => withoutIds(JSON.stringify(entry)).replaceAll(/127\.0\.0\.1:\d+/g, 'client'));
  return { replies, counts: Object.fromEntries(counts), logs: logs.toSorted() };
}

t.test('the shortcut and Fastify give the same replies, metrics and request logs', async (t) => {
  const [short, full] = await Promise.all([observe(t, []), observe(t, ['--http-shortcut=false'])]);
  t.strictSame(short, full);
  const statuses = new Set(short.replies.map(({ start }) => start.split(' ')[1]));
  t.same(statuses, new Set(['200', '400', '401', '403', '500']));
  t.ok(short.replies.some(({ headers }) => headers['content-encoding'] === 'gzip'));
});

t.test('they log the same decisions', async (t) => {
  const flags = ['--set=decision_logs.console=true', '--log-level-request=off'];
  const [short, full] = await Promise.all([
    observe(t, flags),
    observe(t, [...flags, '--http-shortcut=false']),
  ]);
  t.strictSame(short.logs, full.logs);
  t.ok(short.logs.length > 50);
});

t.test('it is on by default, and off under each setting that it does not heed', async (t) => {
  const shortcutWith = (given, tracing) => {
    const settings = {
      ...mergeSettings(runSettings),
      unauthenticated: true,
      requestLogLevel: 'off',
      ...given,
    };
    return decisionShortcut(
      {},
      { settings, tracing, guard: new Guard(settings), requests: new RequestMetrics() },
    );
  };
  t.equal(shortcutWith({}).maxBodyBytes, 65_536);
  t.equal(shortcutWith({ maxBodyBytes: 10 }).maxBodyBytes, 10);
  t.equal(shortcutWith({ serverSection: { decoding: { max_length: 20 } } }).maxBodyBytes, 20);
  t.notOk(shortcutWith({}, {}), 'tracing');
  for (const given of [
    { httpShortcut: false },
    { authorization: 'basic' },
    { maxReadsInFlight: 1 },
    { maxReadsPerSecond: 1 },
    { decisionLogs: { request_context: { http: { headers: ['X-Id'] } } } },
  ])
    t.notOk(shortcutWith(given), JSON.stringify(given));
});
