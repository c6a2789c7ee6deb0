import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:http2';
import { join } from 'node:path';
import t from 'tap';
import { startBundleServer } from '../support/bundle-server.js';
import { configFlag, parseLines, scrape } from '../support/collector.js';
import { email, gate, repoClient, startWithPeople } from '../support/gates.js';
import { needs } from '../support/oracle.js';
import { postgres, startPostgres } from '../support/postgres.js';
import { runPostern, send, shortTempFolder, startServer } from '../support/server.js';
import { archiveOf, folderWith, until } from '../support/state.js';
import { loopbackCertificate } from '../support/x509.js';

// One test waits 30 s, which is all that tap allows a file that is run by itself.
t.setTimeout(300_000);

const TWO = '--workers=2';
/** Each request gets a connection of its own, and so the next worker. */
const FRESH = { agent: false };

const logged = (server, pattern) => server.logs().filter(({ msg }) => pattern.test(msg));
const pidsOf = (server) => logged(server, /^Worker started/).map(({ pid }) => pid);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => make(at)));
const put = (server, path, body) => server.request(path, { ...FRESH, method: 'PUT', body });

/** The distinct results of a path, over enough connections to reach every worker. */
async function resultsOf(server, path) {
  const replies = await times(4, () => server.request(`/v1/data/${path}`, FRESH));
  return [...new Set(replies.map(({ json }) => json.result))];
}

async function replace(server, pids, signal = 'SIGKILL') {
  const count = pidsOf(server).length + pids.length;
  for (const pid of pids) process.kill(pid, signal);
  await until(() => pidsOf(server).length === count);
}

const stores = {
  memory: { locate: () => 'memory' },
  SQLite: { locate: (t) => `sqlite:${join(shortTempFolder(t), 'store.db')}` },
  PostgreSQL: { locate: async (t) => (await startPostgres(t)).newDatabase(), options: needs({ postgres }) },
};
for (const [name, { locate, options = {} }] of Object.entries(stores)) {
  t.test(`a write is in force in every worker once acknowledged, in ${name}`, options, async (t) => {
    const server = await startServer(t, [TWO, `--store=${await locate(t)}`]);
    for (let round = 0; round < 5; round++) {
      await put(server, '/v1/data/n', round);
      t.same(await resultsOf(server, 'n'), [round]);
      await put(server, '/v1/policies/p', `package p\nx := ${round}`);
      t.same(await resultsOf(server, 'p/x'), [round]);
    }

    await put(server, '/v1/data/list', []);
    const append = (value) =>
      server.request('/v1/data/list', { ...FRESH, method: 'PATCH', body: [{ op: 'add', path: '-', value }] });
    t.same(new Set((await times(120, append)).map(({ status }) => status)), new Set([204]));
    await replace(server, pidsOf(server));
    const { result } = (await server.request('/v1/data/list', FRESH)).json;
    t.equal(new Set(result).size, 120, 'none is lost to a rival, or with the workers');
  });
}

t.test('roles and gates are shared', async (t) => {
  const server = await startWithPeople(t, ['ann'], [TWO]);
  const fresh = { request: (path, options) => server.request(path, { ...options, ...FRESH }) };
  const [root, ann] = ['root', 'ann'].map((token) => repoClient(fresh, 'docs', token));
  const statuses = () => times(2, async () => (await ann.call('GET', 'roles')).status);
  await root.grant('root', 'admin');
  await root.grant('ann', 'admin');
  t.same(await statuses(), [200, 200]);
  await root.push(gate('closed', 'reason := "closed"'));
  for (const { text } of await times(2, () => ann.merge())) t.match(text, '"reason":"closed"');
  await root.call('DELETE', `roles/${email('ann')}`);
  t.same(await statuses(), [403, 403]);
});

t.test(
  'every kind of address reaches every worker, and logs and metrics are those of one server',
  async (t) => {
    const { cert, key } = loopbackCertificate();
    const [folder, policies] = [shortTempFolder(t), folderWith({ 'p.rego': 'package p\nx := 1' })];
    const [socket, logFile, certFile, keyFile] = ['s', 'log', 'cert', 'key'].map((name) =>
      join(folder, name),
    );
    writeFileSync(certFile, cert);
    writeFileSync(keyFile, key);
    const server = await startServer(t, [
      TWO,
      policies,
      ...['http://127.0.0.1:0', '127.0.0.1:0', `unix://${socket}`].map((address) => `--addr=${address}`),
      '--diagnostic-addr=http://127.0.0.1:0',
      '--h2c',
      '--unix-socket-perm=660',
      `--tls-cert-file=${certFile}`,
      `--tls-private-key-file=${keyFile}`,
      `--decision-log-file=${logFile}`,
      '--set=decision_logs.console=true',
    ]);
    t.equal(statSync(socket).mode & 0o777, 0o660);
    t.equal(logged(server, /^Running unauthenticated/).length, 1);

    const body = { input: 'x'.repeat(200_000) };
    for (const url of server.urls) {
      const replies = await times(8, () => send(url, '/v1/data/p/x', { ...FRESH, body, ca: cert }));
      t.same(new Set(replies.map(({ json }) => json.result)), new Set([1]), url);
    }
    const session = connect(server.url);
    t.equal((await once(session.request({ ':path': '/health' }), 'response'))[0][':status'], 200, 'h2c');
    session.destroy();

    const [diagnosticUrl] = logged(server, /^Listening/)[0]['diagnostic-addrs'];
    const totals = () => scrape({ request: (path) => send(diagnosticUrl, path, FRESH) });
    const decisions = 'postern_decisions_total{engine="rego"}';
    t.match(await totals(), { [decisions]: 24, postern_workers: 2 });
    await replace(server, pidsOf(server).slice(0, 1), 'SIGTERM');
    t.match(await totals(), { [decisions]: 24, postern_workers: 2, postern_worker_replacements_total: 1 });

    renameSync(logFile, `${logFile}.old`);
    writeFileSync(join(policies, 'p.rego'), 'package p\nx := 2');
    const reloadCount = logged(server, /^Reload finished/).length;
    process.kill(server.pid, 'SIGHUP');
    await until(() => logged(server, /^Reload finished/).length > reloadCount);
    t.same(await resultsOf(server, 'p/x'), [2]);

    t.match(await server.stop(), { status: 0 });
    t.notOk(existsSync(socket));
    const events = [`${logFile}.old`, logFile].map((path) => parseLines(readFileSync(path, 'utf8')));
    t.equal(events.flat().length, 28);
    t.equal(events[1].filter(({ result }) => result === 2).length, 4, 'the file was reopened');
    t.equal(new Set(events.flat().map(({ labels }) => labels.id)).size, 1);
    t.equal(logged(server, /^Decision Log/).length, 28);
    t.equal(new Set(server.logs().flatMap(({ req_id: id, worker }) => (id && worker) || [])).size, 2);
  },
);

t.test('a replacement that cannot start is tried again, and then all answer alike', async (t) => {
  const policies = folderWith({ 'p.rego': 'package p\nx := 1' });
  const server = await startServer(t, [TWO, policies]);
  writeFileSync(join(policies, 'p.rego'), 'package');
  process.kill(pidsOf(server)[0], 'SIGKILL');
  await until(() => logged(server, /^Worker cannot start/).length >= 2);
  const [first, second] = logged(server, /^Worker cannot start/);
  t.match(first.error, 'p.rego');
  t.equal(second.delay_ms, 2 * first.delay_ms);
  t.same(await resultsOf(server, 'p/x'), [1]);

  writeFileSync(join(policies, 'p.rego'), 'package p\nx := 2');
  await until(() => pidsOf(server).length === 3);
  t.same(await resultsOf(server, 'p/x'), [2]);

  const [kept, doomed] = pidsOf(server).slice(1);
  process.kill(doomed, 'SIGSTOP');
  const work = Promise.all([put(server, '/v1/data/a', 1), resultsOf(server, 'p/x')]);
  await server.request('/health', { ...FRESH, signal: AbortSignal.timeout(500) }).catch(() => {});
  process.kill(doomed, 'SIGKILL');
  t.match(await work, [{ status: 204 }, [2]], 'what waited for a dead worker goes on');

  await server.stop('SIGKILL');
  await t.resolves(
    until(() => !isRunning(kept)),
    'workers do not outlive the primary',
  );
});

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where the first process of a container reaps none.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

t.test('a worker without a remote bundle gets no connections, and a new version reaches all', async (t) => {
  const service = await startBundleServer(t);
  const serve = (version) => service.serve(archiveOf({ 'data.json': `{"v": ${version}}` }), `v${version}`);
  serve(1);
  const polling = { min_delay_seconds: 3600, max_delay_seconds: 3600 };
  const config = configFlag({
    services: { s: { url: service.url } },
    bundles: { b: { service: 's', polling } },
  });
  const server = await startServer(t, [TWO, config, '--store=memory']);
  await until(async () => (await resultsOf(server, 'v')).join() === '1');
  service.answer = (_, response) => response.writeHead(500).end();
  await replace(server, pidsOf(server).slice(0, 1));
  t.same(await resultsOf(server, 'v'), [1]);
  serve(2);
  await t.resolves(until(async () => (await resultsOf(server, 'v')).join() === '2'));
});

t.test('a request in flight finishes when the whole group is told to stop', async (t) => {
  const server = await startServer(t, [TWO]);
  const headers = { 'content-length': 1, expect: '100-continue' };
  const write = request(`${server.url}/v1/data/a`, { ...FRESH, method: 'PUT', headers });
  await once(write, 'continue');
  const stopped = server.stop('SIGINT');
  for (const pid of pidsOf(server)) process.kill(pid, 'SIGINT');
  await server.waitForLog(/^Shutting down/);
  t.equal((await once(write.end('1'), 'response'))[0].statusCode, 204);
  t.match(await stopped, { status: 0 });
  t.same(logged(server, /^Worker ended/), []);
});

t.test('a failure to start is told once, as by one process', async (t) => {
  const live = await startServer(t, [`--addr=unix://${join(shortTempFolder(t), 's')}`]);
  const failures = [
    ['--addr=127.0.0.1:0', '--store=memory', folderWith({ 'p.rego': 'package' })],
    ['--addr=127.0.0.1:0', `--store=sqlite:${join(folderWith({ db: 'not a database' }), 'db')}`],
    [`--addr=${live.url}`, '--store=memory'],
  ];
  for (const args of failures) {
    const run = (count) =>
      runPostern(['run', '--unauthenticated', '--log-level=error', `--workers=${count}`, ...args]);
    const alone = await run(1);
    t.equal(alone.status, 1);
    t.same(await run(2), alone);
  }
  t.equal((await live.request('/health')).status, 200);
});

t.test('a watched file reaches every worker', async (t) => {
  const policies = folderWith({ 'p.rego': 'package p\nx := 1' });
  const server = await startServer(t, [TWO, '--watch', policies]);
  t.same(await resultsOf(server, 'p/x'), [1]);
  writeFileSync(join(policies, 'p.rego'), 'package p\nx := 2');
  await t.resolves(until(async () => (await resultsOf(server, 'p/x')).join() === '2'));
});

t.test('a worker that stays silent is killed and replaced', { timeout: 120_000 }, async (t) => {
  const server = await startServer(t, [TWO]);
  await put(server, '/v1/data/a', 1);
  const [silent] = pidsOf(server);
  t.teardown(() => void (isRunning(silent) && process.kill(silent, 'SIGKILL')));
  await replace(server, [silent], 'SIGSTOP');
  t.notOk(isRunning(silent));
  t.same(await resultsOf(server, 'a'), [1]);
});
