import { archiveOf } from '../support/state.js';

const RULE = 'package p\n\nx := 1\n';
const V0_RULE = 'package p\n\nx { true }\n';
const TREE = { 'd/a.json': { a: 1 }, 'd/s/b.yaml': 'b: 1', 'd/.h/c.yml': 'c: 1' };
const BUNDLE = {
  '.manifest': { revision: 'r1', roots: ['p', '/a/'] },
  'p.rego': RULE,
  'a/data.json': { k: 1 },
  'a/other.json': { unread: true },
  'a/y/data.yml': '[1]',
};
const BUNDLED = { a: { k: 1, y: [1] }, p: { x: 1 } };

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

/** `[what, files, arguments of run, the whole of data or a pattern of the error]`. OPA agrees with each. */
export const LOAD_CASES = [
  [
    'folders are keys',
    { ...TREE, 'd/e/notes.md': '', 'd/p.rego': RULE },
    './d/',
    { a: 1, s: { b: 1 }, '.h': { c: 1 }, p: { x: 1 } },
  ],
  ['a named file goes to the root', TREE, 'd/s/b.yaml', { b: 1 }],
  ['prefixes', { ...TREE, 'l.json': [1] }, 'x.y:l.json z:d/s', { x: { y: [1] }, z: { b: 1 } }],
  ['any value beneath the root', { 'd/s/l.json': [1], 'd/e/e.yaml': '' }, 'd', { s: [1], e: null }],
  ['objects merge', { 'd/1.json': { a: { x: 1 } }, 'd/a/2.json': { y: 2 } }, 'd', { a: { x: 1, y: 2 } }],
  ['a path given twice', TREE, 'd/s d/s', { b: 1 }],
  [
    'unknown extensions',
    { a: { a: 1 }, b: `# note\n${RULE}`, c: 'c: 1' },
    'a b c',
    { a: 1, c: 1, p: { x: 1 } },
  ],
  ['--ignore hidden names', TREE, 'd --ignore=.*', { a: 1, s: { b: 1 } }],
  ['--ignore a class', TREE, 'd --ignore=[a-c].y*', { a: 1 }],
  ['--ignore spares what is named', TREE, 'd/s --ignore=s', { b: 1 }],
  [
    'links',
    { 'o/x.json': { x: 1 }, 'd/l': '-> ../o', 'd/f.json': '-> ../o/x.json' },
    'd',
    { l: { x: 1 }, x: 1 },
  ],
  ['--v0-compatible', { 'p.rego': V0_RULE }, 'p.rego --v0-compatible', { p: { x: true } }],
  ['v0 without the flag', { 'p.rego': V0_RULE }, 'p.rego', /p.rego:3: rego_parse_error/],
  ['a missing path', {}, 'nowhere', /nowhere: no such file or directory/],
  ['a dangling link', { 'd/f.json': '-> nowhere' }, 'd', /d\/f.json: no such file/],
  ['an array at the root', { 'l.json': [1] }, 'l.json', /l.json: .* must be an object/],
  ['an empty JSON file', { 'e.json': '' }, 'e.json', /e.json:1: load_error: invalid JSON/],
  [
    'equal values conflict',
    { 'd/a.json': { a: { x: 1 } }, 'd/b.json': { a: { x: 1 } } },
    'd',
    /d\/b.json: merge error: conflicting values at data.a.x, also defined in d\/a.json/,
  ],
  [
    'data where a rule is',
    { 'd/p.rego': RULE, 'd/a.json': { p: { x: 2 } } },
    'd',
    /d\/p.rego:3: .*conflicting rule for data path p\/x/,
  ],
  ['a scalar above a rule', { 'd/p.rego': RULE, 'd/a.json': { p: 3 } }, 'd', /conflicting rule/],

  ['a bundle folder', under('b', BUNDLE), '--bundle b', BUNDLED],
  ['an archive', { 'b.tar.gz': archiveOf(under('', BUNDLE)) }, '--bundle b.tar.gz', BUNDLED],
  ['an archive without --bundle', { 'b.tar.gz': archiveOf(under('.', BUNDLE)) }, 'b.tar.gz', BUNDLED],
  [
    'a bundle hides data at its roots',
    { 'b.tar.gz': archiveOf(BUNDLE), 'l.json': { a: { z: 1 }, o: 1 } },
    'b.tar.gz l.json',
    { ...BUNDLED, o: 1 },
  ],
  [
    'a manifest means nothing without --bundle',
    under('b', BUNDLE),
    'b',
    { ...BUNDLED, a: { ...BUNDLED.a, unread: true } },
  ],
  [
    'two bundles',
    { ...under('b', BUNDLE), 'c/.manifest': { roots: ['c/d'] }, 'c/c/data.json': { d: 1 } },
    '--bundle b c',
    { ...BUNDLED, c: { d: 1 } },
  ],
  [
    'an empty object on the way to a root',
    { 'b/.manifest': { roots: ['a/b'] }, 'b/data.json': { a: {} } },
    '--bundle b',
    {},
  ],
  ['leading dots of a bundle folder', { 'b/.a/data.json': { x: 1 } }, '--bundle b', { a: { x: 1 } }],
  [
    'Rego versions',
    {
      'b/.manifest': { rego_version: 0, file_rego_versions: { '/n/*.rego': 1 } },
      'b/p.rego': V0_RULE,
      'b/n/m/q.rego': 'package q\nx if true',
    },
    '--bundle b',
    { p: { x: true }, q: { x: true } },
  ],
  [
    'the manifest beats --v0-compatible',
    { 'b/.manifest': { rego_version: 1 }, 'b/p.rego': V0_RULE },
    '--bundle --v0-compatible b',
    /rego_parse_error/,
  ],
  [
    'bundles that overlap',
    { 'b/p.rego': RULE, 'c/q.rego': 'package q' },
    '--bundle b c',
    /c: its manifest roots \[""\] overlap the roots \[""\] of b/,
  ],
  ['roots that overlap', { 'b/.manifest': { roots: ['a', 'a/b'] } }, '--bundle b', /roots overlap/],
  [
    'data outside the roots',
    under('b', { ...BUNDLE, 'z/data.json': {} }),
    '--bundle b',
    /do not permit data at \/z/,
  ],
  [
    'a scalar above a root',
    { 'b/.manifest': { roots: ['a/b'] }, 'b/data.json': { a: 1 } },
    '--bundle b',
    /data at \/a/,
  ],
  [
    'a package outside the roots',
    under('b', { ...BUNDLE, 'q.rego': 'package pq' }),
    '--bundle b',
    /b\/q.rego:1: .*do not permit package pq/,
  ],
  [
    'a manifest of the wrong shape',
    { 'b/.manifest': { roots: 'a' } },
    '--bundle b',
    /"roots" must be a list/,
  ],
  [
    'data files that conflict',
    { 'b/data.json': { a: 1 }, 'b/data.yaml': 'a: 2' },
    '--bundle b',
    /merge error/,
  ],
  ['a module is no bundle', { 'p.rego': RULE }, '--bundle p.rego', /not a valid gzip archive/],
];
