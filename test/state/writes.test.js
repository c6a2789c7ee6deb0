import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import t from 'tap';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { loadServerFiles } from '#postern/state/load/server-files.js';
import { loadSources } from '#postern/state/load/sources.js';
import { State } from '#postern/state/state.js';
import { MemoryStore } from '#postern/state/store/memory-store.js';
import * as dataWrites from '#postern/state/writes/data-writes.js';
import { deletePolicy, putPolicy } from '#postern/state/writes/policy-writes.js';
import { printJson } from '#postern/value/print-json.js';
import { withOpaServer } from './with-opa.js';
import { needs, opa } from '../support/oracle.js';
import { seededRandom } from '../support/random.js';
import {
  archiveOf,
  ask,
  folderWith,
  openTestState,
  settingsWith,
  until,
  writeFiles,
} from '../support/state.js';
import { FILES, FINAL_DATA, WRITE_CASES } from './write-cases.js';

const writerOf = (holder) => holder.writerFor({ mayDelegate: false });
const deleteData = (holder, path) => dataWrites.deleteData(writerOf(holder), path);
const putData = (holder, path, value) => dataWrites.putData(writerOf(holder), path, JSON.stringify(value));
const patchData = (holder, path, patch) =>
  dataWrites.patchData(writerOf(holder), path, JSON.stringify(patch));

const home = process.cwd();
t.afterEach(() => process.chdir(home));

function write(holder, [method, url, body]) {
  const [api, ...path] = url.split('/');
  const value = api === 'data' ? JSON.stringify(body) : body;
  const calls = {
    'PUT data': () => dataWrites.putData(writerOf(holder), path, value),
    'PUT-IF-ABSENT data': () => dataWrites.putData(writerOf(holder), path, value, { onlyIfAbsent: true }),
    'PATCH data': () => dataWrites.patchData(writerOf(holder), path, value),
    'DELETE data': () => deleteData(holder, path),
    'PUT policies': () => putPolicy(writerOf(holder), path.join('/'), value),
    'DELETE policies': () => deletePolicy(writerOf(holder), path.join('/')),
  };
  return calls[`${method} ${api}`]().then(
    (snapshot) => (snapshot ? 'ok' : 'skipped'),
    (error) => error.code ?? Promise.reject(error),
  );
}

async function writeToOpa(request, [method, url, body]) {
  const headers = method === 'PUT-IF-ABSENT' ? { 'if-none-match': '*' } : {};
  const text = url.startsWith('policies') ? body : JSON.stringify(body);
  const { status, code } = await request(method.split('-')[0], `/v1/${url}`, text, headers);
  return code ?? (status === 304 ? 'skipped' : 'ok');
}

/** A server's state on a store that others may share, with a folder of files. */
async function replica(store, folder = folderWith()) {
  const settings = settingsWith();
  const files = await loadServerFiles({ paths: [folder] }, settings);
  const log = { info() {}, warn() {}, error() {} };
  return State.open(files, { settings, store, log, sandbox: new Sandbox(), authorize() {} });
}

function randomWrite(random, mostOperations) {
  const segment = () => random.pick(['a', 'a', 'b', 'c', '0', '1', '-']);
  const path = (most) => random.times(random.below(most + 1), segment);
  const value = () =>
    random.pick([1, null, {}, [], [1, [2], { a: 3 }], { a: { b: [{}] }, b: [] }, { a: {} }]);
  const operation = () => ({
    op: random.pick(['add', 'add', 'replace', 'remove']),
    path: [segment(), ...path(1)].join('/'),
    value: value(),
  });
  const url = (least) => ['data', ...random.times(least, segment), ...path(2)].join('/');
  if (random.chance(0.01)) return ['PUT', 'data', value()];
  if (random.chance(0.2)) return ['DELETE', url(1)];
  return random.chance(0.3)
    ? ['PUT', url(1), value()]
    : ['PATCH', url(0), random.times(1 + random.below(mostOperations), operation)];
}

t.test("writes have OPA's outcomes, and survive a restart", async (t) => {
  process.chdir(folderWith(FILES));
  const open = () => openTestState(t, Object.keys(FILES), { store: 'sqlite:a.db' });
  const state = await open();
  for (const [request, outcome] of WRITE_CASES) {
    const before = state.current;
    t.equal(await write(state.holder, request), outcome, JSON.stringify(request));
    if (outcome !== 'ok' && state.current !== before) t.fail('a refused write made a revision');
  }
  t.equal(printJson(await state.ask('')), printJson(FINAL_DATA));
  await state.close();
  t.equal(printJson(await (await open()).ask('')), printJson(FINAL_DATA));
});

t.test('OPA agrees', needs({ opa }), async (t) => {
  t.plan(WRITE_CASES.length + 1);
  await withOpaServer(Object.keys(FILES), folderWith(FILES), async (request) => {
    for (const [call, outcome] of WRITE_CASES)
      t.equal(await writeToOpa(request, call), outcome, JSON.stringify(call));
    t.equal(printJson((await request('GET', '/v1/data')).result), printJson(FINAL_DATA));
  });
});

t.test('OPA agrees on random writes', needs({ opa }), async (t) => {
  t.plan(1);
  const random = seededRandom(3);
  const holder = await replica(new MemoryStore());
  await withOpaServer([], home, async (request) => {
    const differences = [];
    for (let round = 0; round < 1000 && differences.length === 0; round++) {
      // One operation a patch: OPA fails to remove a key that the same patch has added.
      const call = randomWrite(random, 1);
      const ours = [await write(holder, call), printJson(holder.current.data.root)];
      const theirs = [await writeToOpa(request, call), printJson((await request('GET', '/v1/data')).result)];
      if (String(ours) !== String(theirs)) differences.push({ call: JSON.stringify(call), ours, theirs });
    }
    t.same(differences, []);
  });
});

t.test('after any writes, a restart and a replica have the same data', async (t) => {
  const folder = folderWith({ 'data.json': { a: { a: [1, { a: 1 }], b: { c: 1 } }, b: [[], 2] } });
  for (let seed = 0; seed < 40; seed++) {
    const random = seededRandom(seed);
    const store = new MemoryStore();
    // Replicas hear of nothing, so each catches up on several revisions when it next writes.
    store.onChange = () => {};
    const replicas = [await replica(store, folder), await replica(store, folder)];
    const alone = await replica(new MemoryStore(), folder);
    const differences = [];
    for (let round = 0, turn = 0; round < 120; round++, turn ^= random.chance(0.15)) {
      const call = randomWrite(random, 3);
      await Promise.all([write(replicas[turn], call), write(alone, call)]);
      const restarted = round % 10 === 9 ? await replica(store, folder) : alone;
      const texts = new Set(
        [alone, replicas[turn], restarted].map(({ current }) => printJson(current.data.root)),
      );
      if (texts.size > 1) differences.push([JSON.stringify(call), ...texts]);
    }
    t.same(differences.slice(0, 1), [], `seed ${seed}`);
  }
});

t.test('what is stored follows the size of the writes, and does not pile up', async (t) => {
  const store = new MemoryStore();
  const holder = await replica(store);
  const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`user${at}`, at]));
  await putData(holder, ['big'], { wide, list: Object.keys(wide) });
  const { revision } = holder.current.stored;
  await putData(holder, ['big', 'wide', 'new'], 1);
  await deleteData(holder, ['big', 'wide', 'user7']);
  await patchData(holder, ['big', 'list'], [{ op: 'add', path: '-', value: 'new' }]);
  t.ok(JSON.stringify(await store.changesSince(revision)).length < 500);

  await putData(holder, ['big'], { list: [] });
  for (let round = 0; round < 1000; round++) {
    for (const parent of ['big', 'sessions']) {
      await putData(holder, [parent, `key${round}`], round);
      await deleteData(holder, [parent, `key${round}`]);
    }
    await patchData(holder, ['big', 'list'], [{ op: round ? 'replace' : 'add', path: '0', value: round }]);
  }
  t.ok((await store.changesSince(0)).changes.length < 700);
  t.equal(printJson((await replica(store)).current.data.root), '{"big":{"list":[999]},"sessions":{}}');
});

t.test('written data lies over changed files, and beneath bundles', async (t) => {
  const folder = folderWith({ 'd/data.json': { limit: 1, gone: 1, list: [1], flat: {} } });
  const open = (...more) =>
    openTestState(t, [join(folder, 'd'), ...more], { store: `sqlite:${folder}/a.db` });
  const state = await open();
  for (const call of [
    ['PUT', 'data/limit', 2],
    ['PUT', 'data/users/ada', 1],
    ['PUT', 'data/flat/key', 1],
    ['DELETE', 'data/gone'],
    ['PATCH', 'data/list', [{ op: 'add', path: '-', value: 2 }]],
    ['PUT', 'policies/u', 'package users.rules\nx := 1'],
  ])
    await write(state.holder, call);
  writeFiles(folder, { 'd/data.json': { limit: 9, gone: 9, list: [], flat: 9, users: { bob: 9 } } });
  await state.reload();
  t.equal(state.dataText(), '{"flat":{"key":1},"limit":2,"list":[1,2],"users":{"ada":1,"bob":9}}');
  t.match(state.logged, [/writes through the API hide data from files at .*\/limit/]);

  writeFiles(folder, {
    'b.tar.gz': archiveOf({ '.manifest': { roots: ['users'] }, 'users/data.json': { cy: 3 } }),
  });
  const bundled = await open(join(folder, 'b.tar.gz'));
  t.strictSame(await bundled.ask('users'), { cy: 3 });
  t.equal(await write(bundled.holder, ['PUT', 'data/system', {}]), 'invalid_parameter');
  t.strictSame(await (await open()).ask('users'), { ada: 1, bob: 9, rules: { x: 1 } });
});

t.test('replicas never commit policies that do not compile together', async (t) => {
  const store = new MemoryStore();
  const [first, second] = [await replica(store), await replica(store)];
  await putPolicy(writerOf(first), 'lib', 'package lib\nf(x) := x');
  const outcomes = await Promise.all([
    write(first, ['DELETE', 'policies/lib']),
    write(second, ['PUT', 'policies/user', 'package user\nx := data.lib.f(1)']),
  ]);
  t.equal(outcomes.filter((outcome) => outcome === 'ok').length, 1);
  await t.resolves(replica(store));
});

t.test(
  "a policy that does not fit a replica's files stops neither its decisions nor its roles",
  async (t) => {
    const store = new MemoryStore();
    const [writer, other] = [
      await replica(store),
      await replica(store, folderWith({ 'a.json': { p: { x: 0 } } })),
    ];
    await putPolicy(writerOf(writer), 'p', 'package p\nx := 1');
    await writer.write(() => [{ namespace: 'roles', key: 'ada', value: 'reader' }]);
    await until(() => other.current.stored.get('roles', 'ada') === 'reader');
    t.match(other.fault, /conflicting rule/);
    t.equal(await ask(other.current, 'p/x'), 0);
    t.equal(await write(other, ['PUT', 'data/a', 1]), 'store_unavailable');
    await deletePolicy(writerOf(writer), 'p');
    await until(() => other.fault === undefined);
    t.equal(await write(other, ['PUT', 'data/a', 1]), 'ok');

    await putPolicy(writerOf(writer), 'p', 'package p\nx := 1');
    const { stored } = await putData(writer, ['a'], 2);
    await t.rejects(other.freshness.require(stored.revision), { code: 'revision_not_reached' });
    await deletePolicy(writerOf(other), 'p');
    t.same([other.fault, await ask(other.current, 'a')], [undefined, 2], 'its own write can mend it');
  },
);

t.test('WASM modules see writes, and an older snapshot does not', async (t) => {
  const archive = readFileSync(new URL('../fixtures/wasm/authz.tar.gz', import.meta.url));
  const folder = folderWith({ 'b.tar.gz': archive });
  const { bundles } = await loadSources({ paths: [join(folder, 'b.tar.gz')] }, settingsWith());
  writeFiles(folder, { 'p.wasm': bundles[0].wasmModules[0].bytes });
  const state = await openTestState(t, [join(folder, 'p.wasm')]);
  const users = Object.fromEntries(Array.from({ length: 2000 }, (_, at) => [`u${at}`, { role: 'viewer' }]));
  const snapshots = [
    await putData(state.holder, [], { users, grants: { editor: ['write'] } }),
    await putData(state.holder, ['users', 'u5', 'role'], 'editor'),
    await deleteData(state.holder, ['users', 'u5']),
  ];
  for (const at of [2, 1, 0, 1, 2]) {
    t.equal(await ask(snapshots[at], 'authz/allow', { user: 'u5', action: 'write' }), at === 1);
    t.equal(await ask(snapshots[at], 'users/u5/role'), ['viewer', 'editor', undefined][at]);
  }
});

t.test('policies that scan a large object see each revision, in line and on a worker', async (t) => {
  const policy = `package scan
    admins contains name if data.users[name] == "admin"
    seen := [count(data.users), admins, "u1" in object.keys(data.users), data.list[count(data.list) - 1]]
    slowly := seen if count([1 | some a in input; some b in input; a == b]) > 0`;
  const state = await openTestState(t, [folderWith({ 'scan.rego': policy })]);
  const list = Array.from({ length: 1500 }, (_, at) => at);
  const users = Object.fromEntries(list.map((at) => [`u${at}`, 'reader']));
  const revisions = [
    [await putData(state.holder, [], { users, list }), '[1500,[],true,1499]'],
    [await putData(state.holder, ['users', 'ada'], 'admin'), '[1501,["ada"],true,1499]'],
    [await deleteData(state.holder, ['users', 'u1']), '[1500,["ada"],false,1499]'],
    [await patchData(state.holder, ['list'], [{ op: 'add', path: '-', value: 0 }]), '[1500,["ada"],false,0]'],
  ];
  for (const path of ['scan/seen', 'scan/slowly']) {
    for (const [snapshot, expected] of [...revisions, ...revisions.toReversed()])
      t.equal(printJson(await ask(snapshot, path, list)), expected);
  }
});

t.test('a body keeps the text of its numbers, and must be one JSON value', async (t) => {
  const store = new MemoryStore();
  const holder = await replica(store);
  await dataWrites.putData(writerOf(holder), ['n'], '[\n  7.0, 36893488147419103233\n]\n');
  await dataWrites.patchData(writerOf(holder), ['n'], '[{"op": "add", "path": "-", "value": 1e3}]');
  t.equal(printJson((await replica(store)).current.data.root), '{"n":[7.0,36893488147419103233,1e3]}');
  for (const body of ['', '{', '1 2'])
    await t.rejects(dataWrites.putData(writerOf(holder), ['n'], body), {
      code: 'invalid_parameter',
      message: /JSON/,
    });
});

t.test('limits hold for writes', async (t) => {
  const { holder } = await openTestState(t, [], { 'max-depth': 3, 'max-module-size': 10 });
  await putData(holder, ['a', 'b'], { c: 1 });
  await t.rejects(putData(holder, ['a', 'b', 'c'], {}), /--max-depth/);
  await t.rejects(patchData(holder, ['a', 'b'], [{ op: 'add', path: 'c', value: [] }]), /--max-depth/);
  await t.rejects(putPolicy(writerOf(holder), 'a', 'package abc'), /--max-module-size/);
});

t.test('while a large policy compiles, the old one answers and later writes wait their turn', async (t) => {
  const state = await openTestState(t, [folderWith({ 'a.rego': 'package a\ndefault p := "old"' })]);
  const rules = Array.from({ length: 5000 }, (_, at) => `p := "new" if input == ${at}`);
  const large = putPolicy(state.writer, 'large', `package a\n${rules.join('\n')}`);
  const later = putData(state.holder, ['later'], 1);
  const seen = [];
  while (seen.at(-1) !== 'new') {
    await setImmediate();
    seen.push(await state.ask('a/p', 7));
  }
  t.ok(seen.length > 3, 'other work ran in between');
  t.same(new Set(seen), new Set(['old', 'new']));
  t.ok((await later).revision > (await large).revision);
  t.same([await state.ask('a/p', 7), await state.ask('later')], ['new', 1]);
});
