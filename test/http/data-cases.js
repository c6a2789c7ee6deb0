import { gzipSync } from 'node:zlib';

export const FILES = {
  'p.rego': `package p
default allow := false
allow if input.ok
echo := input
never if input.never
conflict := 1 if input.clash
conflict := 2 if input.clash
number := to_number(input.text)
names := {"b", "a"}
long := numbers.range(1, 1000)
`,
  'main.rego': 'package system\nmain := input.answer\n',
  'data.json':
    '{"d":{"list":[1,{"a":2}],"12":"twelve","7":"seven","a/b":1,"a b":2,"é":3,"__proto__":4,"none":null}}',
};

const YAML = { 'content-type': 'application/x-yaml' };
const GZIP = { 'content-encoding': 'gzip' };
const WARNING = `"warning":{"code":"api_usage_warning","message":"'input' key missing from the request"}`;

const ok = (text) => ({ status: 200, text: `${text}\n` });
const error = (status, code, more) => ({ status, json: { code, ...more } });
const BAD = error(400, 'invalid_parameter');
const failure = (code, row) => error(500, 'internal_error', { errors: [{ code, location: { row } }] });

/** Requests on `FILES`, and the part of each reply that OPA and Postern share. */
export const CASES = [
  ['POST /v1/data/p/allow', { body: '{"input":{"ok":true}}' }, ok('{"result":true}')],
  ['POST /v1/data/p/allow', { body: '{"Input":{"ok":true},"other":1}' }, ok('{"result":true}')],
  ['POST /v1/data/p/never', { body: '{"input":{}}' }, ok('{}')],
  ['POST /v1/data/p/echo', { body: '{"input":false}' }, ok('{"result":false}')],
  [
    'POST /v1/data/p/echo',
    { body: '{"input":{"b":36893488147419103233,"a":"<é>"}}' },
    ok('{"result":{"a":"\\u003cé\\u003e","b":36893488147419103233}}'),
  ],
  [
    'POST /v1/data/p/echo',
    { body: '{"input":{"__proto__":{"ok":1},"constructor":2}}' },
    ok('{"result":{"__proto__":{"ok":1},"constructor":2}}'),
  ],
  ...['', ' \n', '{}', 'null', '{"input":null}', '{"ok":true}', '{"__proto__":{"input":{"ok":true}}}'].map(
    (body) => ['POST /v1/data/p/allow', { body }, ok(`{"result":false,${WARNING}}`)],
  ),
  ...['{', '[]', '1', '"input"', 'input: 1', "{'input':1}"].map((body) => [
    'POST /v1/data/p/allow',
    { body },
    BAD,
  ]),
  ...[
    'application/x-www-form-urlencoded',
    'text/plain',
    'json',
    '',
    'application/json; charset=utf-8',
    ';;',
  ].map((type) => [
    'POST /v1/data/p/echo',
    { body: '{"input":1}', headers: { 'content-type': type } },
    ok('{"result":1}'),
  ]),
  [
    'POST /v1/data/p/echo',
    { body: 'input:\n  a: [yes, 1]', headers: YAML },
    ok('{"result":{"a":["yes",1]}}'),
  ],
  ['POST /v1/data/p/echo', { body: 'input: {a: ', headers: YAML }, BAD],
  ['POST /v0/data/p/echo', { body: 'a: 1', headers: YAML }, ok('{"a":1}')],
  ['POST /v1/data/p/echo', { body: gzipSync('{"input":1}'), headers: GZIP }, ok('{"result":1}')],
  ['POST /v0/data/p/echo', { body: gzipSync('a: 1'), headers: { ...GZIP, ...YAML } }, ok('{"a":1}')],
  ['POST /v1/data/p/echo?input=1', { body: '{"input":2}' }, ok('{"result":2}')],
  ['POST /v1/data/p/conflict', { body: '{"input":{"clash":true}}' }, failure('eval_conflict_error', 7)],
  ['POST /v1/data/p/number', { body: '{"input":{"text":"x"}}' }, ok('{}')],
  ['POST /v1/data/p/number?strict-builtin-errors=1', { body: '{"input":{"text":"x"}}' }, ok('{}')],
  [
    'POST /v1/data/p/number?strict-builtin-errors',
    { body: '{"input":{"text":"x"}}' },
    failure('eval_builtin_error', 8),
  ],

  ['GET /v1/data/p/allow', {}, ok('{"result":false}')],
  ['GET /v1/data/p/names', {}, ok('{"result":["a","b"]}')],
  ['GET /v1/data/p/echo?input=1&input=%22a+b%22', {}, ok('{"result":"a b"}')],
  ['GET /v1/data/p/echo?input=null', {}, ok('{"result":null}')],
  ['GET /v1/data/p/echo?input=', {}, BAD],
  ['GET /v1/data/p/echo?input=word', {}, BAD],
  ['GET /v1/data/p/allow?pretty=TRUE', {}, ok('{\n  "result": false\n}')],
  ['GET /v1/data/p/allow?pretty=1&metrics=false', {}, ok('{"result":false}')],
  [
    'GET /v1/data/p/allow?metrics',
    {},
    {
      json: { result: false, metrics: { timer_server_handler_ns: Number, timer_rego_query_eval_ns: Number } },
    },
  ],
  ['GET /v1/data/p/allow?provenance', {}, { json: { result: false, provenance: { version: String } } }],
  [
    'GET /v1/data/p/long',
    { headers: { 'accept-encoding': 'br, gzip' } },
    { headers: { 'content-encoding': 'gzip', vary: 'Accept-Encoding' } },
  ],
  ['GET /v1/data/p/allow', { headers: { 'accept-encoding': 'gzip' } }, ok('{"result":false}')],
  ['GET /v1/data', {}, { json: { result: { d: { 12: 'twelve' }, p: { allow: false }, system: undefined } } }],
  ...Object.entries({
    'list/1/a': 2,
    12: '"twelve"',
    '007': '"seven"',
    'a%2Fb': 1,
    'a%20b': 2,
    '%C3%A9': 3,
    ['__proto__']: 4,
    none: null,
  }).map(([path, result]) => [`GET /v1/data/d/${path}`, {}, ok(`{"result":${result}}`)]),
  ...['list/2', 'list/-1', 'list/length', 'constructor', 'a/b', '12;x', 'x'.repeat(500)].map((path) => [
    `GET /v1/data/d/${path}`,
    {},
    ok('{}'),
  ]),
  ['GET /v1/data/d/%zz', {}, { status: 400 }],

  ['POST /v0/data/p/allow', { body: '{"ok":true}' }, ok('true')],
  ['POST /v0/data/p/echo', { body: '' }, ok('null')],
  ['POST /v0/data/p/names?pretty', { body: '' }, ok('[\n  "a",\n  "b"\n]')],
  ['POST /v0/data/p/echo', { body: '{' }, BAD],
  ['POST /v0/data/p/conflict', { body: '{"clash":true}' }, failure('eval_conflict_error', 7)],
  [
    'POST /v0/data/p/never',
    { body: '{}' },
    error(404, 'undefined_document', { message: 'document undefined: data.p.never' }),
  ],
  [
    'POST /v0/data/q/x-y',
    { body: '{}' },
    error(404, 'undefined_document', { message: 'document missing: data.q["x-y"]' }),
  ],
  ['POST /', { body: '{"answer":false}' }, ok('false')],
  [
    'POST /',
    { body: '{}' },
    error(404, 'undefined_document', { message: 'document undefined: data.system.main' }),
  ],

  ['GET /v1/data/d/', {}, { status: 301, headers: { location: /^\/v1\/data\/d$/ } }],
  ['POST /v1/data/', { body: '{}' }, { status: 301, headers: { location: /^\/v1\/data$/ } }],
  ['GET /v1/data/d//12', {}, { status: 307, headers: { location: /^\/v1\/data\/d\/12$/ } }],
  ['GET /v1/data/p/../d', {}, { status: 307, headers: { location: /^\/v1\/data\/d$/ } }],
  ['POST //v1/data/p', { body: '{}' }, { status: 307, headers: { location: /^\/v1\/data\/p$/ } }],
  ...['HEAD /v1/data/d', 'OPTIONS /v1/data/d', 'GET /v0/data/d', 'DELETE /v1/data', 'POST /health'].map(
    (line) => [line, {}, { status: 405 }],
  ),
  ['GET /v1/database', {}, { status: 404, text: '404 page not found\n' }],
  ['POST /nowhere', { body: '{', headers: { 'content-type': 'json' } }, { status: 404 }],
  ['GET /health?bundles&plugins', {}, ok('{}')],
];
