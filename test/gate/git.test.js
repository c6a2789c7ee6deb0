import { existsSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  approval,
  ECHO,
  echoedInput,
  email,
  gate,
  gatePath,
  repoClient,
  shippedGate,
} from '../support/gates.js';
import { createRepository } from '../support/git.js';
import { runPostern, shortTempFolder, startServer } from '../support/server.js';

const CLOSED = gate('closed', 'allow := false');
const OPENED = gate('closed', 'allow := true');

async function serve(t, path, options) {
  const repo = repoClient(await startServer(t, [`--repo=acme/docs=${path}`], options), 'acme/docs');
  return { ...repo, merge: (branch, facts) => repo.call('POST', 'merge', { branch, ...facts }) };
}

t.test('a branch is judged by main until it is merged', async (t) => {
  const origin = createRepository(t, { ...shippedGate('owners'), OWNERS: email('ann') });
  origin.commit('takeover', { OWNERS: email('eve') });
  origin.commit('loosen', { [gatePath('owners')]: null });
  origin.commit('topic', { 'a.md': 'text' });
  const bare = join(shortTempFolder(t), 'docs.git');
  origin.git('clone', '--quiet', '--bare', '.', bare);
  const repo = await serve(t, bare);
  const by = (name) => ({ reviews: [approval(name)] });

  t.match(await repo.merge('takeover', by('eve')), { status: 403, json: { message: /ann@example.com/ } });
  t.equal((await repo.merge('loosen')).status, 403);
  t.equal((await repo.merge('takeover', by('ann'))).status, 200);
  origin.git('push', '--quiet', bare, 'takeover:main');
  t.equal((await repo.merge('topic', by('ann'))).status, 403);
  t.match(await repo.merge('topic', by('eve')), {
    status: 200,
    json: { main_revision: origin.git('rev-parse', 'takeover') },
  });

  t.equal((await repo.push(OPENED)).status, 409, 'commit cannot replace git');
  t.equal((await repo.call('PUT', 'branch/topic', by('eve'))).status, 200);
  t.equal((await repo.merge('topic')).status, 200);
  t.equal((await repo.call('PATCH', 'branch/loosen', { draft: true })).status, 200);
  t.equal((await repo.call('PATCH', 'branch/missing', { draft: true })).status, 404);
  t.equal((await repo.call('GET', 'branch/takeover/status')).status, 404, 'it has no recorded facts');
});

t.test('changed paths come from the merge base, whatever the names', async (t) => {
  const moved = 'a line\n'.repeat(50);
  const owners = Buffer.from(`\ufeff${email('ann')}\r\n`, 'utf16le');
  const origin = createRepository(t, { ...ECHO, 'old/a.md': moved, 'dé jà/OWNERS': owners });
  const names = ['--output=x', '-rf', 'a "quoted"\tname', 'dé jà/日本.md', 'line\nbreak', 'back\\slash'];
  const odd = ['--output=written', '-b', 'fix/été'];
  for (const branch of odd)
    origin.commit(branch, {
      'old/a.md': null,
      'new/a.md': moved,
      ...Object.fromEntries(names.map((name) => [name, name])),
    });
  origin.commit('main', { 'later.md': 'only on main' });
  const repo = await serve(t, origin.path);
  for (const branch of odd) {
    const input = echoedInput((await repo.merge(branch)).json);
    t.strictSame(input.changed_paths.toSorted(), [...names, 'old/a.md', 'new/a.md'].toSorted(), branch);
    t.strictSame(input.owners, { 'dé jà/': [email('ann')] });
  }
  for (const branch of [
    '--all',
    '--output=other',
    'HEAD',
    'main~0',
    'main^{}',
    'fix',
    'f*',
    'a b',
    '../heads/main',
  ])
    t.equal((await repo.merge(branch)).status, 404, branch);

  origin.git('update-ref', 'refs/heads/orphan', origin.git('commit-tree', '-m', 'Alone', 'main^{tree}'));
  t.match(await repo.merge('orphan'), { status: 400, json: { message: /share no commit/ } });
});

t.test('nothing else in the repository can stand in for main', async (t) => {
  const origin = createRepository(t, { ...CLOSED, ...ECHO });
  const main = origin.git('rev-parse', 'main');
  const loose = origin.commit('loose', OPENED);
  origin.git('update-index', '--add', '--cacheinfo', `160000,${main},vendor`);
  origin.git('commit', '--quiet', '--message=Add a submodule');
  origin.git('update-ref', 'refs/heads/topic', 'HEAD');
  for (const ref of [
    'refs/tags/main',
    'refs/main',
    'refs/tags/refs/heads/main',
    'refs/remotes/origin/main',
    `refs/replace/${main}`,
  ])
    origin.git('update-ref', ref, loose);
  origin.git('update-ref', 'refs/tags/topic', main);
  writeFileSync(join(origin.path, '.git/info/grafts'), `${main} ${loose}\n`);
  writeFileSync(join(origin.path, '.gitmodules'), '[submodule "vendor"]\npath = vendor\nignore = all\n');
  const trace = join(shortTempFolder(t), 'ran');
  for (const key of ['core.fsmonitor', 'core.pager', 'diff.external'])
    origin.git('config', key, `touch ${trace}`);
  origin.git('config', 'core.useReplaceRefs', 'true');
  origin.git('config', 'diff.ignoreSubmodules', 'all');

  const other = createRepository(t, {});
  const repo = await serve(t, origin.path, { env: { GIT_DIR: join(other.path, '.git') } });
  const { json } = await repo.merge('topic');
  t.has(json, { main_revision: main, policies: [{ name: 'closed', pass: false }] });
  t.strictSame(echoedInput(json).changed_paths, [gatePath('closed'), 'vendor']);
  t.notOk(existsSync(trace), 'no program from its configuration ran');
});

t.test('a source that cannot be read is never bootstrap mode', async (t) => {
  const outer = createRepository(t, {});
  const origin = createRepository(t, { 'a.md': '' });
  const path = join(outer.path, 'inner');
  const repo = await serve(t, path);
  const merge = (paths = ['a.md']) => repo.merge('topic', { changed_paths: paths });
  const fails = async (message, paths) =>
    t.match(await merge(paths), { status: 500, json: { message } }, String(message));
  await fails(/not a git repository/);
  mkdirSync(path);
  await fails(/not a git repository/);
  rmSync(path, { recursive: true });
  symlinkSync(origin.path, path);
  t.equal((await merge()).json.bootstrap, true);

  const link = (file) => symlinkSync('elsewhere', file);
  const faults = [
    [{ '.docstore': link }, /\.docstore on main .* symbolic link/],
    [{ '.docstore': null, '.docstore/policy': link }, /policy on main .* symbolic link/],
    [{ '.docstore': null, [gatePath('a')]: link }, /a.rego on main .* symbolic link/],
    [{ [gatePath('a')]: Buffer.from([0x70, 0xe9, 0x0a]) }, /invalid UTF-8/],
    [gate('a', 'allow if {'), /does not compile: .*a.rego:\d/],
    [gate('a', 'allow if opa.runtime()'), /unsafe built-in/],
  ];
  for (const [files, message] of faults) {
    origin.commit('main', files);
    await fails(message);
  }
  origin.commit('main', { ...gate('a', 'allow := true'), 'linked/OWNERS': link });
  t.equal((await merge()).status, 200, 'a bad OWNERS file fails only what it governs');
  await fails(/linked\/OWNERS/, ['linked/a']);

  origin.commit('main', CLOSED);
  const blob = origin.git('rev-parse', `main:${gatePath('closed')}`);
  const object = join(origin.path, '.git/objects', blob.slice(0, 2), blob.slice(2));
  renameSync(object, `${object}.away`);
  await fails(/closed.rego is missing/);
  renameSync(`${object}.away`, object);
  t.equal((await merge()).status, 403, 'a failure is not cached');

  origin.git('tag', 'main', 'refs/heads/main');
  origin.git('branch', '--move', 'main', 'main/old');
  await fails(/no branch main/);
});

t.test('postern gate', async (t) => {
  const origin = createRepository(t, {
    ...shippedGate('approval'),
    ...shippedGate('owners'),
    OWNERS: email('ann'),
  });
  origin.commit('-topic', { 'a.md': 'text', [gatePath('owners')]: null });
  const folder = shortTempFolder(t);
  origin.git('clone', '--quiet', '--branch=-topic', '.', join(folder, 'ci'));
  const facts = { reviews: [approval('ann')] };
  const files = {
    'ok.json': `\ufeff${JSON.stringify(facts)}`,
    'draft.json': JSON.stringify({ ...facts, draft: true }),
    'bad.json': '{',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const cases = [
    ['--git ci --branch -topic --facts ok.json', 0, /^PASS approval\nPASS owners\n-topic may be merged\n$/],
    [
      '--git ci --branch HEAD',
      1,
      /^FAIL approval: needs .*\nFAIL owners: .*ann@example.com.*\nHEAD is blocked\n$/,
    ],
    [
      '--git ci --branch origin/-topic --facts ok.json --actor ANN@example.com -f json',
      1,
      /"name": "approval",\s+"pass": false/,
    ],
    ['--git ci --branch HEAD --facts draft.json', 1, /it is a draft/],
    ['--git ci --branch HEAD --facts bad.json', 2, /error: bad.json/],
    ['--git ci --branch missing', 2, /no branch "missing"/],
    ['--git ci --branch main', 2, /main cannot/],
    ['--git . --branch HEAD', 2, /not a git repository/],
    ['--git ci', 2, /--branch/],
  ];
  for (const [words, status, output] of cases) {
    const ended = await runPostern(['gate', ...words.split(' ')], { cwd: folder });
    t.equal(ended.status, status, words);
    t.match(status === 2 ? ended.stderr : ended.stdout, output);
  }
});
