import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { putData } from '#postern/state/writes/data-writes.js';
import { archiveOf, folderWith, openTestState, until, writeFiles } from '../support/state.js';

t.jobs = 8;

const rule = (value) => `package p\n\nx := ${value}\n`;

async function watching(t, files, paths, options) {
  const root = folderWith(files);
  const state = await openTestState(
    t,
    paths.map((path) => join(root, path)),
    { watch: true },
    options?.(root),
  );
  return {
    state,
    write: (changed) => writeFiles(root, changed),
    move: (from, to) => renameSync(join(root, from), join(root, to)),
    remove: (path) => rmSync(join(root, path), { recursive: true }),
    async expect(path, value, what) {
      await until(async () => (await state.ask(path)) === value);
      t.pass(what);
    },
    expectLog: (pattern) => until(() => state.logged.some((line) => pattern.test(line))),
  };
}

t.test('files and folders come, change and go', async (t) => {
  const { write, move, remove, expect } = await watching(t, { 'd/p.rego': rule(1) }, ['d']);
  write({ 'd/p.rego': rule(2) });
  await expect('p/x', 2, 'written in place');
  write({ 'd/p.rego.tmp': rule(3) });
  move('d/p.rego.tmp', 'd/p.rego');
  await expect('p/x', 3, 'renamed over');
  write({ 'd/a/b/data.json': { c: 1 } });
  await expect('a/b/c', 1, 'new folders');
  write({ 'd/a/b/data.json': { c: 2 } });
  await expect('a/b/c', 2, 'which are watched too');
  remove('d/a');
  await expect('a', undefined, 'a deleted folder');
  remove('d/p.rego');
  await expect('p/x', undefined, 'a deleted file');
});

t.test('a broken change is reported, and the last good state stays', async (t) => {
  const { state, write, expect, expectLog } = await watching(
    t,
    { 'd/p.rego': rule(1), 'd/a.json': { a: 1 } },
    ['d'],
  );
  await putData(state.writer, ['written'], 'true');
  const good = state.current;
  write({ 'd/p.rego': rule('unsafe'), 'd/a.json': { a: 2 } });
  await expectLog(/last good ones stay in force: .*p.rego:3: rego_unsafe_var_error/);
  t.equal(state.current, good);
  write({ 'd/p.rego': rule(2) });
  await expect('p/x', 2, 'mended');
  t.equal(state.dataText(), '{"a":2,"written":true}');
});

t.test('a named file and an archive survive being replaced', async (t) => {
  const bundle = (b) => archiveOf({ '.manifest': { roots: ['b'] }, 'data.json': { b } });
  const { write, move, expect } = await watching(t, { 'p.rego': rule(0), 'b.tar.gz': bundle(0) }, [
    'p.rego',
    'b.tar.gz',
  ]);
  for (const round of [1, 2]) {
    move('p.rego', 'p.rego~');
    write({ 'p.rego': rule(round) });
    await expect('p/x', round, 'the file');
    write({ 'b.tar.gz': bundle(round) });
    await expect('b', round, 'the archive');
  }
});

t.test('the watched folder is deleted and made again', async (t) => {
  const { state, write, remove, expect, expectLog } = await watching(t, { 'a/d/p.rego': rule(1) }, ['a/d']);
  write({ 'a/d/p.rego': rule(2) });
  await expect('p/x', 2, 'at first');
  remove('a');
  await expectLog(/no such file/);
  t.equal(await state.ask('p/x'), 2);
  for (const value of [3, 4]) {
    write({ 'a/d/p.rego': rule(value) });
    await expect('p/x', value, 'afterwards');
  }
});

for (const path of ['d', 'd/p.rego', 'd/..data/p.rego']) {
  t.test(`a ConfigMap is updated, watched as ${path}`, async (t) => {
    const files = { 'd/..0/p.rego': rule(0), 'd/..data': '-> ..0', 'd/p.rego': '-> ..data/p.rego' };
    const { write, move, remove, expect } = await watching(t, files, [path]);
    for (const round of [1, 2, 3]) {
      write({ [`d/..${round}/p.rego`]: rule(round), 'd/..data_tmp': `-> ..${round}` });
      move('d/..data_tmp', 'd/..data');
      remove(`d/..${round - 1}`);
      await expect('p/x', round, `update ${round}`);
    }
  });
}

t.test('with nothing to watch', async (t) => {
  await t.resolves((await watching(t, {}, [])).state.close());
});

t.test('a link above the folder moves to a new release', async (t) => {
  const files = { 'releases/0/d/p.rego': rule(0), current: '-> releases/0' };
  const { write, move, expect } = await watching(t, files, ['current/d']);
  for (const round of [1, 2]) {
    write({ [`releases/${round}/d/p.rego`]: rule(round), next: `-> releases/${round}` });
    move('next', 'current');
    await expect('p/x', round, `release ${round}`);
  }
});

t.test('the access policy is watched, and is not data', async (t) => {
  const policy = (actor) =>
    `version: 1\ngroups: {g: [${actor}]}\nrules: [{id: r, allow: {actors: {group: g}, actions: [admin]}}]\n`;
  const options = (root) => ({ settings: { accessPolicy: join(root, 'd/access.yaml') } });
  const { state, write } = await watching(t, { 'd/access.yaml': policy('a') }, ['d'], options);
  const allows = (actor) => state.current.modelPolicies.accessPolicy.decide({ actor, action: 'admin' }).allow;
  t.same([allows('a'), allows('b'), state.dataText()], [true, false, '{}']);
  write({ 'd/access.yaml': policy('b') });
  await until(() => allows('b'));
  t.notOk(allows('a'));
});
