import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { modelSettings } from '#postern/models/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openModels } from '#postern/state/models.js';
import { locate } from '#postern/state/zddc/locate.js';
import { DataVersion } from '#postern/value/data-version.js';
import { decide } from '../../models/ask.js';

const grant = (verbs) => `acl:\n  permissions:\n    ann@example.com: "${verbs}"\n`;

/** A tree in a scratch folder. A file given as `{link}` is a symbolic link. */
async function openTree(t, files, flags = {}) {
  const root = join(t.testdir({ root: {} }), 'root');
  const write = (name, content) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    if (typeof content.link === 'string') symlinkSync(content.link, join(root, name));
    else writeFileSync(join(root, name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const warnings = [];
  const uses = Object.entries({ 'zddc-root': root, 'zddc-rescan': '0', ...flags }).map(([name, use]) => [
    name,
    [use],
  ]);
  const models = await openModels(mergeSettings(modelSettings, { flags: new Map(uses) }), {
    warn: (message) => warnings.push(message),
  });
  t.teardown(() => models.close());
  const [cascade] = models.of({ modelPolicies: {}, data: new DataVersion({}) });
  const code = (action, path, more) =>
    decide(cascade, { user: { email: 'ann@example.com' }, action, path, ...more }).code;
  const becomes = async (expected, action, path) => {
    for (let tries = 0; tries < 3000 && code(action, path) !== expected; tries++) await setTimeout(10);
    t.equal(code(action, path), expected, `${action} ${path} becomes ${expected}`);
  };
  return { at: (name) => join(root, name), write, code, becomes, warnings };
}

t.test('an input with no chain gets one from the files', async (t) => {
  const { code } = await openTree(
    t,
    {
      '.zddc': grant('rwc'),
      'a/.zddc': `admins: [ann@example.com]\n${grant('r')}`,
      'a/b/x.pdf': '',
      'Issued/.zddc': grant('rwc'),
      '__proto__/.zddc': grant(''),
    },
    { 'cascade-mode': 'strict' },
  );
  t.equal(code('write', '/x'), 'granted');
  t.equal(code('write', '/a'), 'not_granted', 'a folder is governed by its own file');
  t.equal(code('write', 'a//./missing/deep/x'), 'not_granted');
  t.equal(code('read', '/__proto__/x'), 'explicit_deny');
  t.equal(code('create', '/Issued/new/x'), 'granted');
  t.equal(code('read', '/a/../../outside'), 'invalid_path');
  t.equal(code('write', '/a/x', { policy_chain: { levels: [{ acl: { allow: ['*'] } }] } }), 'granted');
  t.equal(code(null, '/x', { operation: 'move', destination: '/a/x' }), 'not_granted');
  t.equal(code('admin', '/a/b/.zddc'), 'admin');
  for (const path of ['/a', '/a/x', '/a/.zddc', '/a/.zddc/', '/a/.zddc/x/y']) {
    t.equal(code('admin', path), 'not_granted', `${path} is at the leaf`);
  }
});

t.test('a file that cannot be used denies beneath it, and is reported', async (t) => {
  const broken = [
    'acl: [',
    '- a list',
    'acl: {deny: ann@example.com}',
    'acl:\n  deny:\n    - *@example.com',
    'acl: {deny: [!ann ]}',
    'acl: {deny: ["*"]}\nacl: {}',
    'acl: {}\n---\nacl: {deny: ["*"]}',
    Buffer.from('acl: {deny: [andré@example.com]}', 'latin1'),
    { link: '../../outside' },
    { link: 'nowhere' },
  ];
  const files = Object.fromEntries(broken.map((content, at) => [`${at}/.zddc`, content]));
  const { code, warnings, at, becomes } = await openTree(t, {
    ...files,
    '.zddc': grant('r'),
    '../outside': grant('r'),
    '0/below/.zddc': grant('r'),
    'folder/.zddc/x': '',
    'pipe/x': '',
  });
  for (const name of [...broken.keys(), '0/below', 'folder'])
    t.equal(code('read', `/${name}/x`), 'acl_unreadable', `${name}`);
  t.equal(code('read', '/x'), 'granted');
  t.equal(warnings.length, broken.length + 1);
  t.match(warnings.join('\n'), '/2/.zddc cannot be used: acl.deny must be a list of strings');
  execFileSync('mkfifo', [at('pipe/.zddc')]);
  await becomes('acl_unreadable', 'read', '/pipe/x');
});

t.test('files are read as people save them', async (t) => {
  const deny = grant('');
  const saved = [
    `\ufeff${deny}`,
    deny.replaceAll('\n', '\r\n'),
    deny.replaceAll('\n', '\r'),
    Buffer.from(`\ufeff${deny}`, 'utf16le'),
    `---\n${deny}...\n`,
    'acl:\n  permissions:\n    ann@example.com:\n',
    'base: &base {deny: ["*"]}\nacl: {<<: *base}',
    '{"acl": {"deny": ["*"]}}',
  ];
  const { code, warnings } = await openTree(t, {
    ...Object.fromEntries(saved.map((content, at) => [`${at}/.zddc`, content])),
    '.zddc': grant('r'),
    'empty/.zddc': '# nothing yet\n',
    'fence/.zddc': 'acl: {inherit: no}',
    'typo/.zddc': 'acl: {inherits: false, permissions: {bo@example.com: rx}}\ndeny: [bo@example.com]',
  });
  for (const name of saved.keys()) t.equal(code('read', `/${name}/x`), 'explicit_deny', `${name}`);
  t.equal(code('read', '/empty/x'), 'granted');
  t.equal(code('read', '/fence/x'), 'no_match');
  t.match(warnings, [
    /\/typo: .*unknown verb in "rx"/,
    /"inherits" \(did you mean inherit\?\)/,
    /"deny" is ignored/,
  ]);
});

t.test('a link leads neither outside nor around an ACL', async (t) => {
  const { code, write, becomes } = await openTree(t, {
    '.zddc': grant('rwcd'),
    '../root2/.zddc': grant('rwcd'),
    'secret/.zddc': grant(''),
    'secret/inner/x': '',
    'secret/open': { link: '../open' },
    'Issued/x': '',
    'open/acl.yaml': grant('r'),
    'open/out': { link: '../../root2' },
    'open/in': { link: '../secret/inner' },
    'open/sealed': { link: '../Issued/x' },
    'open/rules': { link: '../.zddc' },
    'open/loop': { link: '.' },
    'shared/.zddc': { link: '../open/acl.yaml' },
  });
  t.equal(code('read', '/open/out/x'), 'acl_unreadable');
  t.equal(code('read', '/open/in/x'), 'explicit_deny');
  t.equal(code('read', '/secret/open/x'), 'explicit_deny');
  t.equal(code('write', '/open/sealed'), 'worm');
  t.equal(code('write', '/open/rules'), 'not_granted');
  t.equal(code('write', '/open/loop/loop/x'), 'granted');
  t.equal(code('write', '/shared/x'), 'not_granted');
  write('open/acl.yaml', grant(''));
  await becomes('explicit_deny', 'read', '/shared/x');
});

t.test('changes on disk are followed', async (t) => {
  const { at, write, code, becomes } = await openTree(t, {});
  t.equal(code('read', '/x'), 'no_acl');
  write('a/b/c/.zddc', grant('r'));
  await becomes('granted', 'read', '/a/b/c/x');
  t.equal(code('read', '/x'), 'no_match', 'the tree is no longer bare');
  write('a/b/c/.zddc', 'acl: [');
  await becomes('acl_unreadable', 'read', '/a/b/c/x');
  write('a/b/c/saving', grant('w'));
  renameSync(at('a/b/c/saving'), at('a/b/c/.zddc'));
  await becomes('granted', 'write', '/a/b/c/x');

  renameSync(at('a'), at('moved'));
  write('a/b/c/.zddc', grant(''));
  await becomes('explicit_deny', 'write', '/a/b/c/x');
  await becomes('granted', 'write', '/moved/b/c/x');
  write('moved/b/c/.zddc', grant('r'));
  await becomes('not_granted', 'write', '/moved/b/c/x');
  rmSync(at('moved/b/c/.zddc'));
  await becomes('no_match', 'read', '/moved/b/c/x');

  renameSync(at('.'), at('../away'));
  await becomes('acl_unreadable', 'read', '/x');
  write('.zddc', grant('r'));
  await becomes('granted', 'read', '/x');
});

t.test('a rescan finds a change that raises no event', async (t) => {
  const { at, write, becomes } = await openTree(t, { 'a/.zddc': grant('r') }, { 'zddc-rescan': '50ms' });
  linkSync(at('a/.zddc'), at('../other-name'));
  write('../other-name', grant(''));
  await becomes('explicit_deny', 'read', '/a/x');
});

t.test('where the file system ignores case, so does the search for a folder', async (t) => {
  const folder = (acl, children = []) => ({
    listing: { acl, children: new Map(children), foldsNames: true },
  });
  const root = folder(undefined, [['café', folder({ fault: 'found' })]]);
  t.strictSame(locate(root, ['CAFE\u0301', 'x'], false), { fault: 'found' });
});

t.test('a root that is not a folder stops start-up', async (t) => {
  await t.rejects(
    openTree(t, {}, { 'zddc-root': 'no-such-folder' }),
    /--zddc-root is not a folder: no-such-folder/,
  );
});
