import { createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { basename, join } from 'node:path';
import { createSecureContext } from 'node:tls';
import t from 'tap';
import { connectionOptions } from '#postern/engines/network/tls.js';
import { readMappingFile } from '#postern/settings/config-file.js';
import { readVerificationKey } from '#postern/state/bundle/signing-key.js';
import { parseData } from '#postern/state/load/read-file.js';
import { decodePem } from '#postern/value/pem.js';
import { createRepository } from '../support/git.js';
import { runPostern, startServer } from '../support/server.js';
import { archiveOf, folderWith, writeFiles } from '../support/state.js';
import { keyPem, loopbackCertificate } from '../support/x509.js';

const { cert, key } = loopbackCertificate();
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
const lines = (...all) => `${all.join('\n')}\n`;

// Each is full of names that YAML would take for a number, a date or a boolean.
const FILES = {
  'served/policy.rego': lines('# A comment ends with its line.', 'package p', 'name := "Zoë"'),
  'served/json/data.json': json({ name: 'Zoë', code: '0123' }),
  'served/yaml/data.yaml': lines('flag: no', 'mode: 0123', 'day: 2024-01-02', 'text: "0123"', 'name: Zoë'),
  'served/policy.cedar': lines('// A comment', 'permit (principal == User::"Zoë", action, resource);'),
  'served/policy.cedarschema': lines(
    '// A comment',
    'entity User;',
    'action view appliesTo { principal: User, resource: User };',
  ),
  'served/branch-policy.yaml': lines(
    'version: 1',
    'groups:',
    '  007: [0123, 1e3]',
    'protected_branches: [no, 1.10, 2024-01-02]',
    'rules:',
    '  - id: 01',
    '    allow: { actors: { group: 007 }, actions: [change], branch_scope: unprotected }',
  ),
  'bundle/.manifest': json({ revision: 'Zoë', roots: ['bundled'] }),
  'bundle/bundled/data.yaml': lines('# A comment', 'name: Zoë'),
  'config.yaml': lines('# A comment', 'labels:', '  zone: no', '  rack: 0123', '  release: 1.10'),
  'label.txt': lines('Zoë'),
  'tokens.yaml': lines('# A comment', '0123: 1e3', '1e3: 0123', 'ann@example.com: no'),
  'access.yaml': lines(
    'version: 1',
    'groups:',
    '  no: [0123, ann@example.com]',
    'rules:',
    '  - { id: all, allow: { actors: { group: no }, actions: [read, export] } }',
  ),
  'tree/.zddc': lines(
    'roles:',
    '  007: [ann@example.com]',
    '  1e3: [bo@example.com]',
    '  True: [cy@example.com]',
    '  null: [di@example.com]',
    'acl:',
    '  inherit: no',
    '  permissions:',
    '    "*@example.com": r',
    '    "007": ""',
    '    "null": ""',
    '  deny: [1e3, True]',
  ),
  'cert.pem': cert,
  'key.pem': key,
  'input.json': json({ name: 'Zoë' }),
  'input.yaml': lines('name: Zoë', 'mode: 0123'),
  'cases.tests.yaml': lines(
    'version: 1',
    'cases:',
    '  - { id: 01, actor: 0123, action: change, branch: 1.1, expect: allow }',
    '  - { id: 1, actor: 0123, action: change, branch: 1.10, expect: deny }',
    '  - { id: no, path: p/name, expect: Zoë }',
  ),
  'facts.json': json({ reviews: [{ reviewer: 'Zoë', status: 'approved' }] }),
  'repo/OWNERS': lines('# A comment', 'Zoë', '0123'),
  'repo/.docstore/policy/show.rego': lines(
    '# A comment',
    'package docstore.show',
    'reason := concat(" ", array.concat(input.owners[""], [input.reviews[0].reviewer]))',
  ),
};

const crlf = (text) => text.replaceAll('\n', '\r\n');
const SAVINGS = {
  'a byte-order mark and CRLF': (text) => `\ufeff${crlf(text)}`,
  'UTF-16 as PowerShell writes it': (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'CR alone, and none at the end': (text) => text.trimEnd().replaceAll('\n', '\r'),
  'stray blanks': (text) => `\n  ${text.replaceAll('\n', ' \t\n\n  ')}\n`,
};

const SERVE = [
  '--config-file=config.yaml',
  '--set-file=labels.owner=label.txt',
  '--store=memory',
  '--tokens-file=tokens.yaml',
  '--access-policy=access.yaml',
  '--zddc-root=tree',
  '--addr=https://127.0.0.1:0',
  '--tls-cert-file=cert.pem',
  '--tls-private-key-file=key.pem',
  'served',
  'bundle.tar.gz',
];
const TEST = ['test', '--branch-policy=served/branch-policy.yaml', 'served', 'cases.tests.yaml'];
const evalOf = (input) => ['eval', '--format=raw', `--input=${input}`, 'input'];

/** A folder with all the files, each as `save(text, name)` gives it, and the command that runs its gate. */
function saveAll(t, save) {
  const saved = Object.entries(FILES).map(([name, text]) => [name, save(text, name)]);
  const under = (folder) =>
    Object.fromEntries(
      saved.flatMap(([name, bytes]) => (name.startsWith(folder) ? [[name.slice(folder.length), bytes]] : [])),
    );
  const repository = createRepository(t, under('repo/'));
  repository.commit('side', { changed: '' });
  return {
    cwd: folderWith({ ...under(''), 'bundle.tar.gz': archiveOf(under('bundle/')) }),
    gate: ['gate', `--git=${repository.path}`, '--branch=side', '--facts=facts.json'],
  };
}

for (const [saving, save] of Object.entries(SAVINGS)) {
  t.test(`every format reads the same in ${saving}`, async (t) => {
    const { cwd, gate } = saveAll(t, save);
    const server = await startServer(t, SERVE, { cwd });
    const send = (path, options) => server.request(path, { ca: cert, token: '1e3', ...options });
    const ask = async (path, input) => (await send(`/v1/data/${path}`, { body: { input } })).json.result;

    const zoe = { type: 'User', id: 'Zoë' };
    const change = (branch) => ({ action: 'change', branch });
    const read = (name) => ({ user: { email: `${name}@example.com` }, action: 'read', path: '/a' });
    for (const [path, input, expected] of [
      ['p/name', {}, 'Zoë'],
      ['json', {}, { name: 'Zoë', code: '0123' }],
      ['yaml', {}, { flag: 'no', mode: 83, day: '2024-01-02', text: '0123', name: 'Zoë' }],
      ['bundled/name', {}, 'Zoë'],
      ['cedar/access/allow', { principal: zoe, action: 'Action::"view"', resource: zoe }, true],
      ...['false', '1.1'].map((branch) => ['omnigraph/access/allow', change(branch), true]),
      ...['no', '1.10', '2024-01-02'].map((branch) => ['omnigraph/access/allow', change(branch), false]),
      ['zddc/access/allow', read('ed'), true],
      ...['ann', 'bo', 'cy', 'di'].map((name) => ['zddc/access/code', read(name), 'explicit_deny']),
    ])
      t.strictSame(await ask(path, input), expected, `${path} of ${JSON.stringify(input)}`);
    t.match(Object.values(await ask('system/bundles')), [{ manifest: { revision: 'Zoë' } }]);
    const { id: _id, version: _version, ...labels } = (await send('/v1/config')).json.result.labels;
    t.strictSame(labels, { zone: 'no', rack: '0123', release: '1.10', owner: 'Zoë' });
    for (const [token, status] of [
      ['no', 200],
      ['0123', 403],
      ['1000', 401],
      ['83', 401],
      ['false', 401],
    ])
      t.equal((await send('/v1/data/p', { token })).status, status, `the token ${token}`);

    const run = (args) => runPostern(args, { cwd });
    t.strictSame(JSON.parse((await run(evalOf('input.json'))).stdout), { name: 'Zoë' });
    t.strictSame(JSON.parse((await run(evalOf('input.yaml'))).stdout), { name: 'Zoë', mode: 83 });
    t.match(await run(TEST), { status: 0, stdout: /\b3\b/ });
    t.match((await run(gate)).stdout, /^FAIL .*show: Zoë 0123 Zoë$/m);
  });
}

t.test('a legacy code page is refused, with the file and the line', async (t) => {
  const { cwd, gate } = saveAll(t, (text) => text);
  const latin1 = (name) => Buffer.from(`\n${FILES[name].replace(/^/, 'é')}`, 'latin1');
  const serve = ['run', ...SERVE];
  const served = Object.keys(FILES).filter((name) => name.startsWith('served/'));
  for (const [args, ...names] of [
    [serve, ...served],
    ...['config.yaml', 'label.txt', 'tokens.yaml', 'access.yaml'].map((name) => [serve, name]),
    [['check', '--bundle', 'bundle'], 'bundle/.manifest', 'bundle/bundled/data.yaml'],
    [['check', '--zddc-root=tree', 'served'], 'tree/.zddc'],
    [evalOf('input.json'), 'input.json'],
    [TEST, 'cases.tests.yaml'],
    [gate, 'facts.json'],
  ]) {
    writeFiles(cwd, Object.fromEntries(names.map((name) => [name, latin1(name)])));
    const { status, stdout, stderr } = await runPostern(args, { cwd });
    writeFiles(cwd, Object.fromEntries(names.map((name) => [name, FILES[name]])));
    t.not(status, 0);
    for (const name of names)
      t.match(stdout + stderr, new RegExp(`${basename(name)}.*invalid UTF-8 on line 2`), name);
  }
});

t.test('a space that cannot be seen does not make another name', async (t) => {
  const cwd = folderWith({
    'tree/key/.zddc': 'acl:\n\u00a0\u00a0deny: ["*"]\n',
    'tree/name/.zddc': 'acl:\n  deny:\n    - ann@example.com\u00a0\n',
    'branch-policy.yaml': 'version: 1\nprotected_branches: [main\u200b]\n',
  });
  for (const [args, ...places] of [
    [['--zddc-root=tree', 'tree'], 'key/.zddc.*:2:1', 'name/.zddc.*:3:7'],
    [['branch-policy.yaml'], 'branch-policy.yaml:2:22'],
  ]) {
    const { status, stdout, stderr } = await runPostern(['check', ...args], { cwd });
    t.equal(status, 1);
    for (const place of places)
      t.match(stdout + stderr, new RegExp(`${place}.*no-break or zero-width space`));
  }
});

t.test('a syntax error names a no-break space', async (t) => {
  const text = 'ann: one\nbo:\u00a0two\n';
  const hint = /line 2 has a no-break space/;
  t.throws(() => parseData(text, 'yaml', 10), hint);
  t.throws(() => parseData('{\n\u00a0"a": 1}', 'json', 10), hint);
  t.throws(() => readMappingFile(join(folderWith({ text }), 'text')), hint);
});

t.test('PEM files', async (t) => {
  const publicKey = createPublicKey(key);
  const locking = { format: 'pem', type: 'sec1', cipher: 'aes-128-cbc', passphrase: 'open' };
  const locked = createPrivateKey(key).export(locking);
  for (const [saving, save] of Object.entries(SAVINGS)) {
    const folder = folderWith({ cert: save(cert), key: save(key), public: save(keyPem(publicKey, 'spki')) });
    const file = (name) => ({ from: 'file', value: join(folder, name) });
    const tls = { authorities: [file('cert')], client: { certificate: file('cert'), key: file('key') } };
    t.has(await connectionOptions(tls, []), { ca: [cert], cert, key }, `http.send: ${saving}`);
    t.ok(readVerificationKey(join(folder, 'public'), 'ES256').key.equals(publicKey), `bundles: ${saving}`);
    t.doesNotThrow(() =>
      createSecureContext({ key: decodePem(Buffer.from(save(locked))), passphrase: 'open' }),
    );
  }
  t.equal(decodePem(Buffer.from(`\ufeff${cert}\ufeff${cert}`)), cert + cert, 'two files joined');
  t.match(decodePem(Buffer.from(`friendlyName: Zoë\n${cert}`, 'latin1')), cert, 'a comment in a code page');
  t.throws(() => decodePem(new X509Certificate(cert).raw), /not in PEM form/, 'DER');
});
