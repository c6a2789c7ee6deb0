import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { MemoryStore } from '#postern/state/store/memory-store.js';
import { SqliteStore } from '#postern/state/store/sqlite-store.js';
import { REMEMBERED_REVISIONS } from '#postern/state/store/store.js';
import { folderWith, openTestState, settingsWith } from '../support/state.js';
import { storeContract } from '../support/store-contract.js';

const WRITER = fileURLToPath(new URL('counting-writer.js', import.meta.url));
const CHANGE = { namespace: 'roles', key: 'ada', text: '"reader"' };

const newPath = () => join(folderWith(), 'a store?#%41.db');

function openSqlite(t, path) {
  const store = new SqliteStore(path);
  t.teardown(() => store.close());
  return store;
}

/** In a process of its own, since a connection holds its file until it is garbage. */
function runSql(path, sql) {
  const script =
    'new (require("libsql"))(process.argv[1]).exec(process.argv[2] + "; PRAGMA wal_checkpoint(TRUNCATE)")';
  const { status, stderr } = spawnSync(process.execPath, ['-e', script, path, sql], { env: {} });
  if (status !== 0) throw new Error(String(stderr));
}

t.test('in memory', async (t) => {
  storeContract(t, () => Array(2).fill(new MemoryStore()));
  t.test('a reader that is too far behind is given everything', async (t) => {
    const store = new MemoryStore();
    for (let base = 0; base < REMEMBERED_REVISIONS + 2; base++)
      await store.commit(base, [{ ...CHANGE, key: `k${base}`, text: undefined }]);
    t.match(await store.changesSince(1), { isComplete: true, changes: { length: 0 } });
    t.match(await store.changesSince(2), { isComplete: false, changes: { length: REMEMBERED_REVISIONS } });
  });
});

t.test('on SQLite', async (t) => {
  storeContract(t, (t) => {
    const path = newPath();
    return [openSqlite(t, path), openSqlite(t, path)];
  });
});

t.test('the file is made at the first write, for its owner alone, and is whole after a stop', async (t) => {
  const path = newPath();
  const store = new SqliteStore(path);
  await store.changesSince(0);
  t.same(readdirSync(dirname(path)), []);
  await store.commit(0, [CHANGE]);
  await store.close();
  t.equal(statSync(path).mode & 0o777, 0o600);
  const backup = newPath();
  copyFileSync(path, backup);
  t.same((await openSqlite(t, backup).changesSince(0)).changes, [CHANGE]);
});

t.test('a bad store stops start-up, and keeps every byte', async (t) => {
  const good = newPath();
  const store = new SqliteStore(good);
  await store.commit(0, [CHANGE]);
  await store.close();
  const bytes = readFileSync(good);
  const letter = bytes.indexOf('reader');
  for (const [what, content, sql, code = 'store_corrupt'] of [
    ['one byte', 'x'],
    ['text', 'not a database\n'.repeat(500)],
    ['cut short', bytes.subarray(0, 9000)],
    ['a blank page', Buffer.from(bytes).fill(0, 8192, 12288)],
    ['a changed letter', Buffer.from(bytes).fill('w', letter, letter + 1)],
    ['a lost table', bytes, 'DROP TABLE entries'],
    ["another program's", '', 'CREATE TABLE accounts (id)'],
    ['newer', bytes, 'PRAGMA user_version = 99', 'store_too_new'],
  ]) {
    const path = newPath();
    writeFileSync(path, content);
    if (sql) runSql(path, sql);
    const before = readFileSync(path);
    await t.rejects(
      openTestState(t, [], { store: `sqlite:${path}` }),
      { code, message: /left untouched/ },
      what,
    );
    t.ok(readFileSync(path).equals(before));
  }
});

t.test('a write that cannot be kept is refused', async (t) => {
  const state = await openTestState(t, [], { store: `sqlite:${join(folderWith(), 'missing/a.db')}` });
  const before = state.current;
  await t.rejects(
    state.holder.write(() => [{ ...CHANGE, value: 1 }]),
    { code: 'store_unavailable' },
  );
  t.equal(state.current, before);

  const path = newPath();
  const store = openSqlite(t, path);
  await store.commit(0, [CHANGE]);
  rmSync(path);
  await t.rejects(store.commit(1, [CHANGE]), /deleted or replaced/);
  t.throws(() => settingsWith({ store: 'sqlit:a.db' }), /expected memory, sqlite:FILE or postgres/);
});

t.test('processes that share a file and are killed lose no update, and half-apply none', async (t) => {
  const path = newPath();
  const acknowledged = await Promise.all(
    [10, 25, 40].map(async (wanted) => {
      const child = spawn(process.execPath, [WRITER, path], {
        env: {},
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      let count = 0;
      child.stdout.on('data', (marks) => (count += marks.length) >= wanted && child.kill('SIGKILL'));
      const [, signal] = await once(child, 'close');
      t.equal(signal, 'SIGKILL');
      return count;
    }),
  );
  const { stored } = (await openTestState(t, [], { store: `sqlite:${path}` })).current;
  const count = stored.get('counter', 'count');
  t.ok(count >= acknowledged.reduce((sum, each) => sum + each));
  t.same([stored.entries('steps').length, stored.revision], [count, count]);
});
