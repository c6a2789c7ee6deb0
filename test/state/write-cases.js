import { archiveOf } from '../support/state.js';

export const FILES = {
  'b.tar.gz': archiveOf({ '.manifest': { roots: ['own/x'] }, 'p.rego': 'package own.x\ny := 1' }),
  'l.rego': 'package p\nx := 1',
  'l.json': { file: { list: [1, { k: 1 }], text: 't' } },
};

const patch = (base, op, path, value) => ['PATCH', base, [{ op, path, value }]];
const [BAD, MISSING, CONFLICT] = ['invalid_parameter', 'resource_not_found', 'resource_conflict'];

/** In order, on `FILES`: `[[method, path under /v1, body], outcome]`. OPA gives each outcome too. */
export const WRITE_CASES = [
  [['PUT', 'data/a/b/c', 1], 'ok'],
  [['PUT', 'data/a/b/c/d', 1], CONFLICT],
  [['PUT', 'data/a/null', null], 'ok'],
  [['PUT', 'data/a/null/x', 1], CONFLICT],
  [['PUT-IF-ABSENT', 'data/a/null', 2], 'skipped'],
  [['PUT-IF-ABSENT', 'data/a/new', 2], 'ok'],
  [['PUT', 'data/a/__proto__/constructor', 1], 'ok'],
  [['PUT', 'data/file/list/0', 'inserted'], 'ok'],
  [['PUT', 'data/file/list/2/deep/er', 1], 'ok'],
  [['PUT', 'data/file/list/3', 1], CONFLICT],
  [['PUT', 'data/file/list/-', 1], CONFLICT],
  [['PUT', 'data/file/list/length', 1], CONFLICT],
  [['DELETE', 'data/file/list/1'], 'ok'],
  [['DELETE', 'data/file/list/9'], MISSING],
  [['DELETE', 'data/file/list/-'], MISSING],
  [['DELETE', 'data/file/text/x'], MISSING],
  [['DELETE', 'data/file/toString'], MISSING],
  [['DELETE', 'data/file/text'], 'ok'],
  [['DELETE', 'data/a/b/c'], 'ok'],

  [patch('data/file', 'add', '/list/-', 'last'), 'ok'],
  [patch('data/file', 'add', 'list/3', 'at the end'), 'ok'],
  [patch('data/file', 'add', '/list/9', 0), MISSING],
  [patch('data/file', 'add', '/list/-1', 0), MISSING],
  [patch('data/file', 'replace', '/list/0', 'replaced'), 'ok'],
  [patch('data/file', 'replace', '/list/-', 0), BAD],
  [patch('data/file', 'remove', '/list/-'), BAD],
  [patch('data/file', 'replace', '/absent', 0), MISSING],
  [patch('data/file', 'add', '/absent/x', 0), MISSING],
  [patch('data/file', 'add', '//a~1b~0c%41/', 0), 'ok'],
  [patch('data/file', 'add', '/no-value'), 'ok'],
  [patch('data/file', 'add', '/%zz', 0), BAD],
  [patch('data/file', 'move', '/list'), BAD],
  [patch('data/whole', 'add', '', 1), 'ok'],
  [['PATCH', 'data/absent', []], 'ok'],
  [['PATCH', 'data/file', {}], BAD],
  [
    [
      'PATCH',
      'data/a',
      [
        { op: 'add', path: 'half', value: 1 },
        { op: 'remove', path: 'absent' },
      ],
    ],
    MISSING,
  ],

  [['PUT', 'data', {}], BAD],
  [['PUT', 'data/own', {}], BAD],
  [['PUT-IF-ABSENT', 'data/own/x', 1], BAD],
  [['DELETE', 'data/own/x/z'], BAD],
  [patch('data', 'add', '/own/x', 1), BAD],
  [['PUT', 'data/own/xy', 1], 'ok'],
  [['PUT', 'data/p', 1], BAD],
  [['PUT', 'data/p/x/y', 1], BAD],
  [['PUT', 'data/p/y', 1], 'ok'],

  [['PUT', 'policies/a', 'package own.x.z'], BAD],
  [['PUT', 'policies/a', 'package own'], BAD],
  [['PUT', 'policies/b.tar.gz/p.rego', 'package other'], BAD],
  [['DELETE', 'policies/b.tar.gz/p.rego'], BAD],
  [['PUT', 'policies/a', ''], BAD],
  [['PUT', 'policies/a', 'package a\nx {'], BAD],
  [['PUT', 'policies/a', 'package p\ny := 1'], BAD],
  [['PUT', 'policies/lib/f.rego', 'package lib\nf(x) := x'], 'ok'],
  [['PUT', 'policies/b', 'package b\nx := data.lib.f(7)'], 'ok'],
  [['PUT', 'policies/lib/f.rego', 'package lib'], BAD],
  [['DELETE', 'policies/lib/f.rego'], 'invalid_operation'],
  [['DELETE', 'policies/absent'], MISSING],
  [['DELETE', 'policies/l.rego'], 'ok'],
  [['DELETE', 'policies/l.rego'], MISSING],
  [['PUT', 'data/p/x', 'free now'], 'ok'],
];

/** All of data after the cases. */
export const FINAL_DATA = {
  a: { b: {}, null: null, new: 2, ['__proto__']: { constructor: 1 } },
  b: { x: 7 },
  file: {
    list: ['replaced', { k: 1, deep: { er: 1 } }, 'last', 'at the end'],
    'a/b~cA': 0,
    'no-value': null,
  },
  lib: {},
  own: { x: { y: 1 }, xy: 1 },
  p: { x: 'free now', y: 1 },
  whole: 1,
};
