import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { readArchive } from '#postern/state/bundle/archive.js';
import { needs, opa } from '../support/oracle.js';
import { archiveOf, folderWith, openTestState, settingsWith, writeFiles } from '../support/state.js';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/bundles/${name}`, import.meta.url));
const RSA = { 'verification-key': fixture('public.pem') };
const HMAC = { 'verification-key': 'secret', 'signing-alg': 'HS256', scope: 'write' };

const members = await readArchive(readFileSync(fixture('rsa.tar.gz')), settingsWith());
const signed = Object.fromEntries(members.map(({ name, bytes }) => [name, bytes]));
const [, claims] = JSON.parse(signed['.signatures.json']).signatures[0].split('.');

function altered(changes) {
  const files = Object.entries({ ...signed, ...changes }).filter(([, content]) => content !== undefined);
  return join(folderWith({ 'b.tar.gz': archiveOf(Object.fromEntries(files)) }), 'b.tar.gz');
}

t.test('bundles that OPA signed', async (t) => {
  const unsignedToken = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`;
  const extra = { 'extra.rego': 'package app.extra' };
  for (const [what, path, flags, refusal] of [
    ['RSA', fixture('rsa.tar.gz'), RSA],
    ['HMAC with a scope', fixture('hmac.tar.gz'), HMAC],
    ['unpacked', folderWith(signed), RSA],
    ['JSON laid out otherwise', altered({ '.manifest': ` ${signed['.manifest']}\n` }), RSA],
    ['an excluded file', altered(extra), { ...RSA, 'exclude-files-verify': 'ex*.rego' }],
    ['--skip-verify', altered(extra), { 'skip-verify': true }],
    ['no key', fixture('rsa.tar.gz'), {}, /no verification key/],
    ['no signature', fixture('plain.tar.gz'), RSA, /not signed/],
    [
      'another secret',
      fixture('hmac.tar.gz'),
      { ...HMAC, 'verification-key': 'other' },
      /verification failed/,
    ],
    ...['secret\n', '\ufeffsecret', Buffer.from('secret', 'utf16le')].map((secret) => [
      'a secret that an editor added to',
      fixture('hmac.tar.gz'),
      { ...HMAC, 'verification-key': join(folderWith({ secret }), 'secret') },
      /verification failed.*counts as part of the secret/,
    ]),
    ['another scope', fixture('hmac.tar.gz'), { ...HMAC, scope: 'read' }, /scope mismatch/],
    ['another algorithm', fixture('hmac.tar.gz'), RSA, /signature is not valid/],
    ['no algorithm', altered({ '.signatures.json': { signatures: [unsignedToken] } }), RSA, /not valid/],
    ['no token', altered({ '.signatures.json': { signatures: [] } }), RSA, /exactly one JWT/],
    [
      'changed data',
      altered({ 'data.json': { app: { admins: ['eve'] } } }),
      RSA,
      /data.json .*digest mismatch/,
    ],
    [
      'a changed policy',
      altered({ 'source/app.rego': 'package app\nallow := true' }),
      RSA,
      /digest mismatch/,
    ],
    ['an added file', altered(extra), RSA, /extra.rego is not included/],
    [
      'a file added to a folder',
      folderWith({ ...signed, 'notes.txt': '' }),
      RSA,
      /notes.txt is not included/,
    ],
    [
      'a removed file',
      altered({ 'source/app.rego': undefined }),
      RSA,
      /app.rego is in the signature but not/,
    ],
    ['bare WASM', join(folderWith({ 'p.wasm': '' }), 'p.wasm'), RSA, /cannot be signed/],
    [
      'a key that is none',
      fixture('rsa.tar.gz'),
      { 'verification-key': 'absent.pem' },
      /must be a public key/,
    ],
    ['without --bundle', fixture('rsa.tar.gz'), { ...RSA, bundle: false }, /needs --bundle/],
  ]) {
    const opening = openTestState(t, [path], { bundle: true, ...flags });
    if (refusal) await t.rejects(opening, refusal, what);
    else t.equal(await (await opening).ask('app/allow', { user: 'ada' }), true, what);
  }
});

t.test('a folder that opa sign signed', needs({ opa }), async (t) => {
  const folder = folderWith({ 'a/data.yaml': 'b: 1.0\na: [x]', 'b/data.yml': 'c: 1', 'README.md': 'text' });
  execFileSync(opa, [
    'sign',
    '-b',
    folder,
    '-o',
    folder,
    '--signing-alg',
    'HS512',
    '--signing-key',
    'secret',
  ]);
  const flags = { bundle: true, 'verification-key': 'secret', 'signing-alg': 'HS512' };
  const state = await openTestState(t, [folder], flags);
  t.equal(await state.ask('b/c'), 1);
  writeFiles(folder, { 'b/data.yml': 'c: 2' });
  await t.rejects(state.reload(), /digest mismatch/);
  t.equal(await state.ask('b/c'), 1);
});
