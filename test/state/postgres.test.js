import { inspect } from 'node:util';
import t from 'tap';
import { openStore, storeLocation } from '#postern/state/store/location.js';
import { REMEMBERED_REVISIONS } from '#postern/state/store/store.js';
import { needs } from '../support/oracle.js';
import { postgres, runSql, startPostgres, startRelay } from '../support/postgres.js';
import { openTestState, settingsWith, until } from '../support/state.js';
import { storeContract } from '../support/store-contract.js';

const set = (state, key, value) => state.holder.write(() => [{ namespace: 'n', key, value }]);
const keysOf = (state) =>
  state.current.stored
    .entries('n')
    .map(([key]) => key)
    .toSorted();
const increment = (state) =>
  state.holder.write(({ stored }) => [
    { namespace: 'n', key: 'count', value: (stored.get('n', 'count') ?? 0) + 1 },
  ]);

function open(t, url) {
  const store = openStore(storeLocation.read(url));
  t.teardown(() => store.close());
  return store;
}

t.test('a password is never shown', async (t) => {
  for (const [store, shown] of [
    ['postgres://u:hunter2@db:5/p', 'postgres://u@db:5/p'],
    ['postgresql://u:a@hunter2@[::1]/p', 'postgres://u@[::1]/p'],
    ['postgres://u@/p?host=/run&password=hunter2', 'postgres://u@/p'],
  ]) {
    const settings = settingsWith({ store });
    t.equal(String(settings.store.database), shown);
    t.notMatch(JSON.stringify(settings) + inspect(settings, { depth: 9, showHidden: true }), /hunter2/);
    t.match(settings.store.database.secrets().slice(1).join(), /hunter2/);
  }
  for (const rest of ['u:1/hunter2@db/p', 'u:1?hunter2@db', 'u:1#hunter2@db', 'u:hunter2%@db', 'u:hunter2/p'])
    t.throws(() => settingsWith({ store: `postgres://${rest}` }), /^--store: expected postgres:[^2]*$/, rest);
  t.throws(() => settingsWith({ store: 'postgre://u:hunter2@db' }), /^--store: expected memory[^2]*$/);
});

t.test('on PostgreSQL', needs({ postgres }), async (t) => {
  const cluster = await startPostgres(t);
  const replicasOf = (t, ...urls) => Promise.all(urls.map((store) => openTestState(t, [], { store })));

  await t.test('the contract', async (t) =>
    storeContract(t, async (t) => {
      const url = await cluster.newDatabase();
      return [open(t, url), open(t, url)];
    }),
  );

  await t.test('a commit is announced without a poll', async (t) => {
    const url = await cluster.newDatabase();
    const [writer, reader] = [open(t, url), open(t, url)];
    await reader.changesSince(0);
    let calls = 0;
    const restore = t.capture(globalThis, 'setInterval', () => setTimeout(() => {})).restore;
    reader.onChange(() => calls++);
    restore();
    await writer.commit(0, []);
    await until(() => calls > 0);
    t.equal(calls, 1);
  });

  await t.test('old deletions are forgotten, and whoever needs them is given everything', async (t) => {
    const url = await cluster.newDatabase();
    const [writer, reader] = [open(t, url), open(t, url)];
    const change = (key, text) => ({ namespace: 'n', key, text });
    await writer.commit(0, [change('kept', '1'), change('gone'), change('back')]);
    await writer.commit(1, [change('late')]);
    await runSql(url, `UPDATE postern_head SET revision = ${REMEMBERED_REVISIONS + 1}`);
    await writer.commit(REMEMBERED_REVISIONS + 1, [change('back', '2')]);
    const { rows } = await runSql(url, 'SELECT key FROM postern_entries ORDER BY key');
    t.same(rows, [{ key: '"back"' }, { key: '"kept"' }]);
    t.match(await reader.changesSince(1), { isComplete: true, changes: { length: 2 } });
    t.match(await reader.changesSince(2), { isComplete: false, changes: [change('back', '2')] });
  });

  await t.test('concurrent writers lose no update, and a slow one gets its turn', async (t) => {
    const replicas = await replicasOf(t, ...Array(3).fill(await cluster.newDatabase()));
    await Promise.all(replicas.flatMap((state) => Array.from({ length: 40 }, () => increment(state))));
    const [slow, quick] = replicas;
    await until(() => slow.current.stored.revision === 120);
    t.equal(slow.current.stored.get('n', 'count'), 120);

    let isDone = false;
    const stream = until(() => increment(quick).then(() => isDone));
    await slow.holder.write(async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      return [{ namespace: 'n', key: 'slow', value: true }];
    });
    isDone = true;
    await stream;
    t.same(keysOf(slow), ['count', 'slow']);
  });

  await t.test('a write whose reply is lost is not reported as done, nor made twice', async (t) => {
    const relay = await startRelay(t, await cluster.newDatabase());
    const [state] = await replicasOf(t, relay.url);
    relay.loseReplyTo('pg_notify');
    await t.rejects(increment(state), {
      code: 'store_unavailable',
      message: /may or may not have been stored/,
    });
    await until(() => state.current.stored.revision > 0);
    t.equal(state.current.stored.get('n', 'count'), 1);
  });

  await t.test('a connection that goes silent is replaced, and what it missed is caught up', async (t) => {
    const url = await cluster.newDatabase();
    const relay = await startRelay(t, url);
    const [writer, reader] = await replicasOf(t, url, relay.url);
    relay.silence();
    await set(writer, 'missed', 1);
    await t.rejects(reader.holder.freshness.require(1), { code: 'revision_not_reached' });
    await until(() => reader.holder.freshness.revision === 1);
    t.same(keysOf(reader), ['missed']);
    t.match(reader.logged, [/does not answer/, /available again/]);
  });

  await t.test('a revision that was lost and made again is not taken for the first', async (t) => {
    const url = await cluster.newDatabase();
    const [witness] = await replicasOf(t, url);
    await set(witness, 'kept', 1);
    await set(witness, 'lost', 1);
    const cacheKey = witness.current.stored.revisionOf('n');
    await runSql(
      url,
      `DELETE FROM postern_entries WHERE revision = 2;
       UPDATE postern_head SET commit_id = gen_random_uuid();
       UPDATE postern_commits SET id = (SELECT commit_id FROM postern_head) WHERE revision = 2`,
    );
    await until(() => keysOf(witness).length === 1);
    t.not(witness.current.stored.revisionOf('n'), cacheKey);
    t.match(witness.logged, [/gone back from revision 2/]);
  });

  await t.test('a database that cannot serve is refused, at start-up and later', async (t) => {
    const url = await cluster.newDatabase();
    const [state] = await replicasOf(t, url);
    await set(state, 'kept', 1);
    await runSql(url, 'UPDATE postern_head SET format_version = 99');
    await t.rejects(replicasOf(t, url), { code: 'store_too_new', message: /format version 99/ });
    await t.rejects(set(state, 'late', 1), { code: 'store_too_new' });
    await runSql(url, 'DROP TABLE postern_head, postern_commits, postern_entries');
    await until(() => /does not exist/.test(state.holder.fault));
    t.same(keysOf(state), ['kept']);

    const latin = await cluster.newDatabase("ENCODING 'LATIN1' TEMPLATE template0");
    await t.rejects(replicasOf(t, latin), /its encoding is LATIN1/);
    await t.rejects(replicasOf(t, url.replace('password', 'guess')), {
      message:
        /^the store postgres:\/\/postern@[\d.:]+\/db\d+ is not available: password authentication failed/,
    });
  });
});
