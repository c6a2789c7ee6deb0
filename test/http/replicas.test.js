import { join } from 'node:path';
import t from 'tap';
import { Ledger } from '../crash/ledger.js';
import { needs } from '../support/oracle.js';
import { PASSWORD, postgres, startPostgres, startRelay } from '../support/postgres.js';
import { startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';

const POLICY = 'package app\nallow if data.members.ada\nenvironment := opa.runtime().env';
const EVALUATION = {
  subject: { type: 'user', id: 'ada' },
  action: { name: 'read' },
  resource: { type: 'a', id: 'b' },
};
const DECIDING_REQUESTS = [
  ['/v1/data/app/allow', { input: {} }],
  ['/v1/data/app/allow'],
  ['/v0/data/app/allow', {}],
  ['/', {}],
  ['/v1/batch/data/app/allow', { inputs: { a: {} } }],
  ['/repos/app/-/branch/fix/status'],
  ['/v1/query', { query: 'data.app.allow' }],
  ['/access/v1/evaluation', EVALUATION],
  ['/access/v1/evaluations', { evaluations: [EVALUATION] }],
];

const put = (server, url, body) => server.request(url, { method: 'PUT', body });
const revisionOf = (reply) => Number(reply.headers['postern-revision']);
const atLeast = (revision) => ({ 'postern-min-revision': revision });
const healthOf = async (server, query = '') => {
  const { status, json } = await server.request(`/health${query}`);
  return [status, json.store];
};
const statusesOf = (server, headers) =>
  Promise.all(
    DECIDING_REQUESTS.map(async ([url, body]) => {
      const reply = await server.request(url, {
        body,
        headers: { 'content-type': 'application/json', ...headers },
      });
      return reply.status;
    }),
  );
const ALL_REFUSED = DECIDING_REQUESTS.map(() => 503);

t.test('a write tells its revision, and a request can demand one', async (t) => {
  const server = await startServer(t, [
    '--catch-up-wait=50ms',
    '--fail-mode=open',
    '--max-staleness=1ns',
    '--store=memory',
  ]);
  const writes = [
    await put(server, '/v1/policies/app', POLICY),
    await put(server, '/v1/data/members', { bob: true }),
    await server.request('/v1/data/members', {
      method: 'PATCH',
      body: [{ op: 'add', path: '/ada', value: true }],
    }),
    await server.request('/v1/data/members/bob', { method: 'DELETE' }),
    await put(server, '/v1/policies/app', POLICY),
    await put(server, '/v1/policies/app', 'package'),
  ];
  t.same(
    writes.map(({ headers }) => headers['postern-revision']),
    ['1', '2', '3', '4', '4', undefined],
  );

  const ask = (revision) =>
    server.request('/v1/data/app/allow', { body: { input: {} }, headers: atLeast(revision) });
  t.same((await ask(4)).json, { result: true });
  t.match(await ask(5), {
    status: 503,
    json: { code: 'revision_not_reached' },
    headers: { 'retry-after': '1' },
  });
  t.same(await statusesOf(server, atLeast(5)), ALL_REFUSED);
  for (const bad of ['', '-1', '1.5', '1e1', 'latest', ['1', '9']])
    t.equal((await ask(bad)).status, 400, `${bad}`);
});

t.test('system.authz judges a caller on the revision that is demanded', async (t) => {
  const folder = folderWith({ 'authz.rego': 'package system.authz\nallow := data.open' });
  const store = `--store=sqlite:${join(folderWith(), 'postern.db')}`;
  const [writer, guarded] = await Promise.all([
    startServer(t, [store]),
    startServer(t, [store, '--authorization=basic', '--catch-up-wait=1m', folder]),
  ]);
  for (const [isOpen, status] of [
    [true, 200],
    [false, 401],
    [true, 200],
    [false, 401],
  ]) {
    const headers = atLeast(revisionOf(await put(writer, '/v1/data/open', `${isOpen}`)));
    t.equal((await guarded.request('/v1/data/open', { headers })).status, status);
  }
});

t.test('three replicas on PostgreSQL', needs({ postgres }), async (t) => {
  const cluster = await startPostgres(t);
  const url = await cluster.newDatabase();
  const relay = await startRelay(t, url);
  const replicas = await Promise.all([
    startServer(t, ['--catch-up-wait=1m'], {
      env: { POSTERN_STORE: url, DATABASE_URL: url, SECRET: PASSWORD, PLAIN: '1' },
    }),
    startServer(t, [`--store=${url}`, '--catch-up-wait=1m', '--max-staleness=2s', '--fail-mode=open']),
    startServer(t, [`--store=${relay.url}`, '--catch-up-wait=200ms']),
  ]);
  const [first, bounded, remote] = replicas;
  const ask = (server, headers) => server.request('/v1/data/app/allow', { body: { input: {} }, headers });
  const areHealthy = async () =>
    (await Promise.all(replicas.map((each) => healthOf(each)))).every(([, store]) => !store);
  await put(first, '/v1/policies/app', POLICY);

  await t.test('policies that do not compile together are never both committed', async (t) => {
    for (let round = 0; round < 5; round++) {
      const rules = ['x := 1', 'x contains 1', 'x(_) := 1'];
      const replies = await Promise.all(
        replicas.map((server, at) =>
          put(server, `/v1/policies/p${round}/${at}`, `package p${round}\n${rules[at]}`),
        ),
      );
      t.same(replies.map(({ status }) => status).toSorted(), [200, 400, 400]);
    }
  });

  await t.test('a lagging replica does not honour what was revoked', async (t) => {
    await put(remote, '/v1/data/members/ada', 'true');
    t.same((await ask(remote)).json, { result: true });
    relay.silence();
    const headers = atLeast(revisionOf(await first.request('/v1/data/members/ada', { method: 'DELETE' })));
    t.same((await ask(bounded, headers)).json, {});
    let reply;
    await until(async () => (reply = await ask(remote, headers)).status !== 503);
    t.same(reply.json, {});
  });

  await t.test('a role is revoked on all replicas by the revision of its write', async (t) => {
    const role = '/repos/app/-/roles/ada@example.com';
    const input = { actor: 'ada@example.com', repo: 'app', method: 'GET', path: '/repos/app/-/branches' };
    for (const write of [{ method: 'PUT', body: { role: 'reader' } }, { method: 'DELETE' }]) {
      const headers = atLeast(revisionOf(await first.request(role, write)));
      const { json } = await bounded.request('/v1/data/docstore/access/allow', { body: { input }, headers });
      t.same(json, { result: write.method === 'PUT' });
    }
  });

  await t.test('with the database down, decisions go on until they are too stale', async (t) => {
    const headers = atLeast(revisionOf(await put(first, '/v1/data/members/ada', 'true')));
    t.same((await ask(bounded, headers)).json, { result: true });
    await cluster.stop('SIGINT');
    t.match(await put(first, '/v1/data/members/eve', 'true'), {
      status: 503,
      json: { code: 'store_unavailable' },
    });
    await until(async () => (await healthOf(bounded))[0] === 500);
    t.same(await healthOf(bounded), [500, 'stale']);
    t.match((await ask(bounded)).json, { code: 'replica_stale' });
    t.same(await statusesOf(bounded), ALL_REFUSED);
    t.match((await bounded.request('/metrics')).text, /^postern_store_behind_seconds [1-9]/m);
    t.same((await ask(first, headers)).json, { result: true });
    t.same(
      [await healthOf(first), await healthOf(first, '?store')],
      [
        [200, 'behind'],
        [500, 'behind'],
      ],
    );

    await cluster.start();
    await until(areHealthy);
    t.same((await ask(bounded)).json, { result: true });
  });

  await t.test('restarts under writes lose nothing acknowledged, and the replicas agree', async (t) => {
    const ledger = new Ledger();
    for (const signal of ['SIGINT', 'SIGQUIT', 'SIGQUIT']) {
      const wanted = ledger.counts.acknowledged + 50;
      const writing = ledger.writeUntilFailure((at) => replicas[at % 3]);
      await until(() => ledger.counts.acknowledged >= wanted);
      await cluster.stop(signal);
      t.match(await writing, Array(4).fill({ status: 503 }));
      await cluster.start();
      await until(areHealthy);
      // A write makes its replica catch up.
      for (const server of replicas) await put(server, '/v1/data/mark', '1');
      for (const server of replicas) await ledger.audit(server);
    }
    t.comment(JSON.stringify(ledger.counts));
  });

  await t.test('the password is in no log and no reply', async (t) => {
    const { result } = await first.decide('app/environment', {});
    t.equal(result.PLAIN, '1');
    const shown = [result, (await first.request('/v1/config')).text, replicas.map((server) => server.logs())];
    t.match(JSON.stringify(shown), /the store postgres:\/\/postern@127/);
    t.notMatch(JSON.stringify(shown), /real(#|%23)password/);
  });
});
