import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { loadSources } from '#postern/state/load/sources.js';
import { withOpaServer } from './with-opa.js';
import { needs, opa } from '../support/oracle.js';
import { seededRandom } from '../support/random.js';
import { archiveOf, folderWith, openTestState, settingsWith, tarOf } from '../support/state.js';
import { LOAD_CASES } from './load-cases.js';

const AUTHZ_BUNDLE = readFileSync(new URL('../fixtures/wasm/authz.tar.gz', import.meta.url));
const home = process.cwd();
t.afterEach(() => process.chdir(home));

function open(t, files, commandLine, options) {
  process.chdir(folderWith(files));
  const words = commandLine.split(' ');
  const flags = words
    .filter((word) => word.startsWith('--'))
    .map((word) => `${word.slice(2)}=true`.split('='));
  return openTestState(
    t,
    words.filter((word) => !word.startsWith('--')),
    Object.fromEntries(flags),
    options,
  );
}

async function check(t, cases) {
  for (const [what, files, commandLine, expected] of cases) {
    const opening = open(t, files, commandLine);
    if (expected instanceof RegExp) await t.rejects(opening, expected, what);
    else t.strictSame(await (await opening).ask(''), expected, what);
  }
}

t.test('paths load as in opa run', (t) => check(t, LOAD_CASES));

t.test('OPA agrees', needs({ opa }), async (t) => {
  for (const [what, files, commandLine, expected] of LOAD_CASES) {
    const reply = await withOpaServer(commandLine.split(' '), folderWith(files), (request) =>
      request('GET', '/v1/data'),
    );
    t.strictSame(reply?.result, expected instanceof RegExp ? undefined : expected, what);
  }
});

t.test('where we take more care than OPA', (t) => {
  const configMap = {
    'd/..2031_01_01/data.json': { a: 1 },
    'd/..2031_01_01/p.rego': 'package p\ndefault x := 1',
    'd/..data': '-> ..2031_01_01',
    'd/data.json': '-> ..data/data.json',
    'd/p.rego': '-> ..data/p.rego',
  };
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  return check(t, [
    ['a ConfigMap', configMap, 'd', { a: 1, p: { x: 1 } }],
    ['a ConfigMap as a bundle', configMap, '--bundle d', { a: 1, p: { x: 1 } }],
    [
      'a stray policy.wasm beside source',
      { 'd/policy.wasm': '', 'd/p.rego': 'package p\nx := 1' },
      'd',
      { p: { x: 1 } },
    ],
    ['a loop of links', { 'd/s/up': '-> ..' }, 'd', /d\/s\/up: symbolic links form a loop/],
    [
      "editors' litter",
      { 'd/.#p.rego': '-> someone@host', 'd/._p.rego': '\0\x05', 'd/p.rego~': '?' },
      'd',
      {},
    ],
    [
      'UTF-16',
      { 'd/a.json': utf16('{"é":1}'), 'd/p.rego': utf16('package p\r\nx := 1\r\n') },
      'd',
      { é: 1, p: { x: 1 } },
    ],
    ['Latin-1', { 'a.yaml': Buffer.from('a: 1\nb: é', 'latin1') }, 'a.yaml', /a.yaml:2: .*invalid UTF-8/],
    [
      '__proto__',
      { 'd/__proto__/a.json': { a: 1 }, 'd/b.json': '{"__proto__":{"b":2}}' },
      'd',
      JSON.parse('{"__proto__":{"a":1,"b":2}}'),
    ],
    [
      'an archive in a folder',
      {
        'd/s/b.tar.gz': archiveOf({ 'data.json': { a: 1 }, 'p.rego': 'package p\nx := 1' }),
        'd/o.json': { o: 1 },
      },
      'd',
      { o: 1, s: { a: 1 }, p: { x: 1 } },
    ],
    [
      'a delta on disk',
      { 'b/patch.json': { data: [{ op: 'remove', path: '/a' }] } },
      '--bundle b',
      /only come from a bundle server/,
    ],
  ]);
});

t.test('limits', (t) =>
  check(t, [
    ['a module at the limit', { 'p.rego': 'package p ' }, 'p.rego --max-module-size=10', { p: {} }],
    [
      'a module',
      { 'p.rego': 'package p  ' },
      'p.rego --max-module-size=10',
      /10 bytes \(--max-module-size\)/,
    ],
    [
      'a bundled module',
      { 'b/p.rego': 'package p  ' },
      '--bundle b --max-module-size=10',
      /--max-module-size/,
    ],
    ['a data file', { 'a.json': { a: 1 } }, 'a.json --max-data-size=6', /--max-data-size/],
    [
      'a folder',
      { 'b/data.json': '{}  ', 'b/a/data.json': '{}  ' },
      '--bundle b --max-bundle-size=7',
      /--max-bundle-size/,
    ],
    [
      'inflation',
      { 'b.tar.gz': archiveOf({ pad: Buffer.alloc(2 ** 21) }) },
      'b.tar.gz --max-bundle-size=1MiB',
      /inflates past .*--max-bundle-size/,
    ],
    ['nesting', { 'a.json': { a: [[[]]] } }, 'a.json --max-depth=3', /a.json:1: .*--max-depth/],
    ['nesting with folders', { 'd/a/b/c.yaml': 'a: []' }, 'd --max-depth=3', /--max-depth/],
  ]),
);

t.test('bad archives', (t) => {
  const good = tarOf([
    ['data.json', { a: 1 }],
    ['p.rego', 'package p'],
  ]);
  const flipped = Buffer.from(good).fill(1, 1030, 1031);
  const longName = `${'a'.repeat(300)}/data.json`;
  const cases = [
    ['empty', Buffer.alloc(0), /not a valid/],
    ['cut gzip', gzipSync(good).subarray(0, -9), /not a valid gzip archive/],
    ['gzip twice', gzipSync(gzipSync(good)), /not a valid tar archive/],
    ['cut within a file', gzipSync(good.subarray(0, 515)), /ends too early/],
    ['cut between files', gzipSync(good.subarray(0, 1024)), /ends too early/],
    ['a damaged header', gzipSync(flipped), /bad header at byte 1024/],
    ['a size that lies', gzipSync(tarOf([['data.json', {}, { size: 2 ** 32 }]])), /ends too early/],
    ['a path that leads out', archiveOf({ 'a/../../data.json': {} }), /leads out of the archive/],
    [
      'a link',
      gzipSync(tarOf([['p.rego', '', { type: 'SymbolicLink', linkpath: 'q' }]])),
      /not a regular file/,
    ],
    ['one name twice', archiveOf({ 'data.json': {}, './data.json': {} }), /twice/],
    ['two manifests', archiveOf({ '.manifest': {}, 'a/.manifest': {} }), /more than one .manifest/],
    [
      'a missing module',
      archiveOf({ '.manifest': { wasm: [{ entrypoint: 'a', module: '/policy.wasm' }] } }),
      /missing/,
    ],
    [
      'a module that is not WASM',
      archiveOf({ 'policy.wasm': 'text' }),
      /policy.wasm is not a usable WASM policy/,
    ],
    [
      'a long name is fine',
      gzipSync(
        tarOf([
          ['L', longName, { type: 'NextFileHasLongPath' }],
          ['x', 1],
        ]),
      ),
      { ['a'.repeat(300)]: 1 },
    ],
  ];
  return check(
    t,
    cases.map(([what, bytes, expected]) => [what, { 'b.tar.gz': bytes }, 'b.tar.gz', expected]),
  );
});

t.test('a mutated archive loads or gives a LoadError', async (t) => {
  const random = seededRandom(7);
  const tar = tarOf(
    Object.entries({ '.manifest': { roots: ['a'] }, 'a/data.json': [1], 'a.rego': 'package a.b' }),
  );
  const codes = new Set();
  for (let round = 0; round < 200; round++) {
    const mutant = Buffer.from(tar);
    mutant[random.below(6) * 512 + random.below(random.pick([16, 160]))] = random.below(256);
    const paths = [`${folderWith({ 'b.tar.gz': gzipSync(mutant) })}/b.tar.gz`];
    codes.add(
      await loadSources({ paths }, settingsWith()).then(
        () => 'loaded',
        (error) => error.code,
      ),
    );
  }
  t.same([...codes].toSorted(), ['load_error', 'loaded']);
});

t.test('all faults come at once, with their lines', async (t) => {
  const files = {
    'd/a.json': '{\n"a": ?}',
    'd/b.yaml': 'a: 1\nb: [\n\n}',
    'd/c.rego': 'package c\n\nx :=',
    'd/d.cedar': '\npermit(',
  };
  const { problems } = await open(t, files, 'd').catch((error) => error);
  t.same(
    problems.map(({ location }) => `${location.file}:${location.row}`),
    ['d/a.json:2', 'd/b.yaml:4', 'd/c.rego:3', 'd/d.cedar:2'],
  );
});

t.test('tests, Cedar files and credentials are not data', async (t) => {
  const files = {
    'd/a.tests.yaml': 'cases: []',
    'd/a.cedarschema': 'entity User;',
    'd/tokens.yaml': 'ci: secret',
    t: '-> d/tokens.yaml',
  };
  t.equal((await open(t, files, 'd', { excludedFiles: ['t'] })).dataText(), '{}');
  t.match(await loadSources({ paths: ['d'] }, settingsWith()), {
    testFiles: [{ name: 'd/a.tests.yaml', text: 'cases: []' }],
    cedarFiles: [{ name: 'd/a.cedarschema' }],
  });
});

t.test('manifests are under data.system.bundles', async (t) => {
  const manifest = { revision: 'r', roots: ['a'], metadata: { m: 1 } };
  const state = await open(t, { 'b/.manifest': { ...manifest, unknown: 1 } }, '--bundle b');
  t.same(await state.ask('system/bundles'), { b: { etag: '', manifest } });
});

t.test('WASM as an archive, a folder and a bare file', async (t) => {
  const { bundles, data } = await loadSources(
    { paths: [`${folderWith({ 'b.tar.gz': AUTHZ_BUNDLE })}/b.tar.gz`] },
    settingsWith(),
  );
  const unpacked = {
    'b/policy.wasm': bundles[0].wasmModules[0].bytes,
    'b/data.json': { ...data, system: undefined },
  };
  const files = { ...unpacked, 'b.tar.gz': AUTHZ_BUNDLE };
  for (const commandLine of [
    'b.tar.gz',
    'b',
    '--bundle b',
    'b/policy.wasm b/data.json',
    'b.tar.gz --prefer-source',
  ]) {
    const state = await open(t, files, commandLine);
    const allows = (user) => state.ask('authz/allow', { user, action: 'write' });
    t.same(
      [state.current.wasm.length > 0, await allows('ada'), await allows('bob')],
      [true, true, false],
      commandLine,
    );
  }
  await t.rejects(open(t, files, 'b.tar.gz b/policy.wasm'), /entrypoint authz\/allow is also in b.tar.gz/);

  const wasm = ['allow', 'verdict'].map((rule) => ({ entrypoint: `authz/${rule}`, module: '/policy.wasm' }));
  const source = { 'b/.manifest': { wasm }, 'b/a.rego': 'package authz\nallow := "source"\nverdict := 1' };
  const preferring = await open(t, { ...unpacked, ...source }, '--bundle b --prefer-source');
  t.equal(await preferring.ask('authz/allow'), 'source');
});
