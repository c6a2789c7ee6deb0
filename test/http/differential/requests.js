import { gzipSync } from 'node:zlib';
import { seededRandom } from '../../support/random.js';
import { archiveOf } from '../../support/state.js';

export const FILES = {
  files: { 'f.rego': 'package filed\nn := data.owned.part.n', 'f.json': '{"owned": {"part": {"n": 1}}}' },
  'owned.tar.gz': archiveOf({
    '.manifest': { revision: 'r1', roots: ['owned/part'] },
    'owned/part/data.json': { n: 1 },
    'rule.rego': 'package owned.part\nnext := data.owned.part.n + 1',
  }),
};

const GZIP = { 'content-encoding': 'gzip' };
const YAML = { 'content-type': 'application/yaml' };

const APP = `package app
import data.lib
default allow := false
allow if lib.is_admin(input.user)
echo := input
names contains name if some name, _ in data.users
by_number := {1: "one", [2]: "array", true: "boolean"}
clash := 1 if input.clash
clash := 2 if input.clash
number := to_number(input.text)
half(n) := n / 2
nested.deep[name] := user.role if some name, user in data.users
`;
const LIB = 'package lib\nis_admin(name) if data.users[name].role == "admin"\n';

/** A request is `[method, url, body, headers]`. */
export const query = (text) => ['GET', `/v1/query?q=${encodeURIComponent(text)}`];
const policy = (id, text) => ['PUT', `/v1/policies/${id}`, text];
const patch = (base, ...operations) => ['PATCH', `/v1/data${base}`, JSON.stringify(operations)];
const USERS = ['PUT', '/v1/data/users', '{"ann":{"role":"admin"},"bo":{"role":"guest"}}'];
const thenRead = (url, writes) => writes.flatMap((write) => [write, ['GET', url]]);

// prettier-ignore
const POLICIES = [
  ['GET', '/v1/policies'], ['GET', '/v1/policies/app.rego'], ['DELETE', '/v1/policies/app.rego'],
  policy('app.rego', APP), policy('repo/lib.rego', LIB), policy('app.rego', APP), policy('app.rego', APP),
  ['GET', '/v1/policies/app.rego'], ['GET', '/v1/policies/repo%2Flib.rego?pretty'], ['GET', '/v1/policies/repo'],
  ['DELETE', '/v1/policies/repo/lib.rego'], policy('repo/lib.rego', 'package lib\nother := 1'),
  ...['', '# nothing', 'x := 1', 'package', 'package t\nx :=', 'package t\nx { true }', 'package t\nx := y', 'package t\nx := 1 + "a"',
    'package t\nx := y\ny := x', 'package t\nx := nope(1)', 'package t\nx := count(1, 2, 3)', 'package t\nx := 1\nx contains 1',
    'package t\ndefault x := 1\ndefault x := 2', 'package t\nimport data.a\nimport data.a', 'package t\ninput := 1', 'package t\nx := any([])',
    'package t\nx if { y := 1; y := 2 }', 'package t\nx := "\\q"', 'package app\nhalf := 1', 'package app.allow\nx := 1', '{"package": "t"}',
    'package owned.part\nx := 1', 'package owned\nx := 1', 'package owned.part.below\nx := 1', 'package owned.other\nx := 1',
    'package t\r\nx := `a\r\nb`\r\n', 'package t\nx := "é😀<&>"', 'package t\nimport rego.v1\nx := 2', 'package t\nx := http.send({}) if false',
  ].flatMap((text) => [policy('t', text), ['GET', '/v1/policies/t'], ['GET', '/v1/data/t']]),
  ...['007', 'a%20b', '%2Frooted', '__proto__', 'constructor', '%C3%A9', 'a%25b', 'batch/x'].flatMap((id) => [
    ['GET', `/v1/policies/${id}`], policy(id, 'package named'), ['GET', `/v1/policies/${id}`], ['DELETE', `/v1/policies/${id}`], ['DELETE', `/v1/policies/${id}`],
  ]),
  policy('t?metrics', 'package t'), ['DELETE', '/v1/policies/t?metrics'], ['GET', '/v1/data/t'],
  ['PUT', '/v1/data/taken/x', '1'], policy('taken', 'package taken\nx := 2'), policy('taken', 'package taken\ny := 2'), ['GET', '/v1/data/taken'],
  ['GET', '/v1/policies/'], policy('', 'package t'), policy('t/', 'package t'), policy('a//b', 'package t'),
  ['PUT', '/v1/policies', 'package t'], ['POST', '/v1/policies/t', ''], ['DELETE', '/v1/policies'], ['PATCH', '/v1/policies/t', ''], ['GET', '/v1/policies'],
];

// prettier-ignore
const DATA = [
  USERS,
  ...thenRead('/v1/data/k', [
    ['PUT', '/v1/data/k/a%5Cb%2Fc', '5'],
    ...['007', '-1', '1.5', 'a%20b', 'a+b', 'a%2525', '~0~1', '__proto__/x', 'constructor', '%C3%A9', '%00', 'x%22y', 'a:b;c=d', '%2e'].map((key) => ['PUT', `/v1/data/k/${key}`, '1']),
    ...['007', '7', 'a%5Cb%2Fc', '__proto__', 'toString', '~0~1'].map((key) => ['DELETE', `/v1/data/k/${key}`]),
  ]),
  ...thenRead('/v1/data/v', ['null', 'false', '""', '1.0', '1e400', '-0', '36893488147419103233', '{"a":1,"a":2}', '"\\ud800"', ' [1] ', '', ' ', '{', 'nul', 'NaN', "'a'", 'a: 1', '[1,]', Buffer.from('"é"', 'latin1')].map((body) => ['PUT', '/v1/data/v', body])),
  ...thenRead('/v1/data/v', [
    ['PUT', '/v1/data/v', '1', { 'if-none-match': '*' }], ['PUT', '/v1/data/v', '2', { 'if-none-match': '"tag"' }],
    ['PUT', '/v1/data/v', '3', { 'content-type': 'text/plain' }], ['PUT', '/v1/data/v?metrics', '4'], ['PUT', '/v1/data/v?instrument', '5'],
    ['PUT', '/v1/data/v?metrics', '6', { 'if-none-match': '*' }], ['PUT', '/v1/data/v', '', YAML], ['PUT', '/v1/data/v', '7', YAML], ['PUT', '/v1/data/v/below', '1'], ['PUT', '/v1/data/v/', '1'],
    ['PUT', '/v1/data/v', '{', { 'if-none-match': '*' }], ['DELETE', '/v1/data/v?metrics'], ['PUT', '/v1/data/v', '{}', { 'if-none-match': '*' }],
    ...['', 'null', '[]', '{}', '[1]', '[null]', '[{}]', '[{"op":"add"}]', '[{"op":1}]', '[{"op":"add","path":1}]', '[{"op":"ADD","path":"a"}]', '[{"op":"add","path":"","value":{}}]',
      '[{"Op":"add","Path":"cased","Value":1}]', '[{"op":"add","path":"a","value":1.0,"extra":1}]'].map((body) => ['PATCH', '/v1/data/v', body, { 'content-type': 'application/json-patch+json' }]),
    ...['move', 'copy', 'test'].map((op) => patch('/v', { op, path: '/b', from: '/a', value: 1 })),
    ...['/a~1b', '/a%2Fc', '/%zz', 'x/', '//y', '/~2', '/x//z'].map((path) => patch('/v', { op: 'add', path, value: {} })),
    patch('/v', { op: 'add', path: '/first', value: 1 }, { op: 'remove', path: '/missing' }),
    patch('/v?metrics', { op: 'add', path: '/first', value: 1 }, { op: 'add', path: '/second', value: 2 }),
    patch('', { op: 'replace', path: '/v', value: [] }), patch('/v/-', { op: 'add', value: 1 }), patch('/v', { op: 'remove', path: '/' }),
  ]),
  ...['/app/allow', '/app/allow/x', '/app/half', '/app/spare', '/lib/is_admin', '/owned', '/owned/part', '/owned/part/n', '/owned/beside'].flatMap((path) => [
    ['PUT', `/v1/data${path}`, '1'], patch(path, { op: 'add', value: 1 }), ['DELETE', `/v1/data${path}`],
  ]),
  ['PUT', '/v1/data/app', '{"allow":true}'], ['PUT', '/v1/data/app', '1'], ['PUT', '/v1/data', '{}'], ['PUT', '/v1/data', '[]'],
  patch('', { op: 'remove', path: '/owned/part' }), ['DELETE', '/v1/data'], ['DELETE', '/v1/data/'], ['PUT', '/v0/data/v', '1'],
  ['PUT', '/v1/data', '{"x":1}', { 'if-none-match': '*' }], ['PUT', '/v1/data', 'null'], patch('', { op: 'remove' }), patch('', { op: 'replace', value: 1 }),
  patch('', { op: 'replace', value: { x: 2 } }), ['GET', '/v1/data'], USERS,
];

// prettier-ignore
const DECISIONS = [
  ...['', '/allow', '/echo', '/echo/user', '/names', '/names/ann', '/names/0', '/by_number', '/by_number/1', '/by_number/true', '/half', '/nested', '/nested/deep/ann', '/missing', '/allow/below', '/half/1', '/by_number/3', '/nested/deep/1'].flatMap((path) => [
    ['GET', `/v1/data/app${path}`], ['POST', `/v1/data/app${path}`, '{"input":{"user":"ann"}}'], ['POST', `/v0/data/app${path}`, '{"user":"bo"}'],
  ]),
  ...['false', '0', '""', '[]', '{}', 'null', '1.0'].flatMap((input) => [
    ['POST', '/v1/data/app/echo', `{"input":${input}}`], ['POST', '/v0/data/app/echo', input], ['GET', `/v1/data/app/echo?input=${encodeURIComponent(input)}`],
  ]),
  ...['', '?strict-builtin-errors', '?strict-builtin-errors=false', '?metrics', '?instrument', '?provenance', '?pretty', '?explain=off', '?unknown'].flatMap((options) => [
    ['POST', `/v1/data/app/number${options}`, '{"input":{"text":"many"}}'], ['POST', `/v0/data/app/number${options}`, '{"text":"many"}'],
  ]),
  ['POST', '/v1/data/app', '{"input":{"clash":true}}'], ['POST', '/v1/data/app/echo', gzipSync('input: [1]'), { ...GZIP, ...YAML }],
  ['GET', '/v1/data/owned'], ['GET', '/v1/data/system/bundles'], ['POST', '/', '{}'], ['GET', '/'], ['GET', '/v1/data'],
];

// prettier-ignore
const QUERIES = [
  ...['x := 1', 'true', 'false', '1 == 2', 'x := 1; x == 2', 'data.app.allow', 'data.app.missing', 'data.app.allow = x', 'data.users[name].role = role', 'data.users[_]', 'some x in [3, 1, 3]',
    'x := {2, 1}', 'x := {1: 2}', 'x := data.app.half(3)', 'data.app.half(4, x)', 'x := data.app.allow with input.user as "ann"', 'x := data.app.clash with input.clash as true',
    'x := input', 'not input.x', 'x := [y | data.app.names[y]]', 'every x in [1] { x > 0 }', '[x, _] = [1, 2]', '__proto__ := 1', '_x := 1', 'x := 1\ny := 2', 'x := 2 * 36893488147419103233', 'x := "<é>"',
    'x := 1 / 0', 'x := data.owned.part.next', 'x := any([true])', 'x := $"{1}"', 'print("x")', '', ' ', 'x', 'x =', 'x := 1; x := 2', 'nope(1)', 'count(1)', '1 + "a"', 'input := 1', '"',
    'http.send({})', 'x := [y | y := http.send({})]', 'count([]) with count as http.send', 'true with http.send as 1', 'x := $"{http.send({})}"', 'http["send"]({})',
    `x := ${'1 + '.repeat(400)}1`, `http.send({}) # ${'long '.repeat(1000)}`,
  ].flatMap((text) => [query(text), ['POST', '/v1/query', JSON.stringify({ query: text, input: { x: 1 } })]]),
  ...['', '?q=x:=1&q=y:=2', '?q=x:=input&input=1', '?q=x:=1&metrics', '?q=x:=1&pretty&provenance', '?q=x:=1/0&strict-builtin-errors', '/'].map((rest) => ['GET', `/v1/query${rest}`]),
  ...['', '{', '[]', '{}', '{"query":1}', '{"query":null}', '{"Query":"x = input","INPUT":1}', '{"query":"x = input","input":null}', '{"query":"x = input","input":false}', 'query: x'].map((body) => ['POST', '/v1/query', body]),
  ['POST', '/v1/query', JSON.stringify({ query: `http.send({}) # ${'long '.repeat(200_000)}` })],
  ['PUT', '/v1/query', '{}'], ['DELETE', '/v1/query'],
];

/** Writes on a few keys, so that they keep running into one another. */
function randomWrites(count) {
  const random = seededRandom(6);
  const { pick, times } = random;
  const path = () => times(random.below(3), () => `/${pick(['a', 'b', '0', '1', '-'])}`).join('');
  const value = () => pick([1, null, {}, [], { a: [1, { b: 2 }] }, [{ a: 1 }, [2]], { 0: { b: [] }, b: {} }]);
  const operation = () => ({ op: pick(['add', 'add', 'replace', 'remove']), path: path(), value: value() });
  const writes = [
    () => ['PUT', `/v1/data/r${path()}`, JSON.stringify(value())],
    () => ['PUT', `/v1/data/r${path()}`, JSON.stringify(value()), { 'if-none-match': '*' }],
    () => ['DELETE', `/v1/data/r/${pick(['a', 'b', '0'])}${path()}`],
    () => patch('/r', operation()),
    () => patch(`/r${path()}`, operation()),
  ];
  return thenRead(
    '/v1/data/r',
    times(count, () => pick(writes)()),
  );
}

/** In order, on `FILES`. OPA and Postern must agree on each. */
export const REQUESTS = [...POLICIES, ...DATA, ...DECISIONS, ...QUERIES, ...randomWrites(100)];
