import { gzipSync } from 'node:zlib';
import { query } from './requests.js';

const status = (code) => ({ status: code });
const has = (json) => ({ status: 200, json });
const lacks = (pattern) => ({ status: 200, text: new RegExp(`^(?![^]*${pattern})`) });
const patch = (...operations) => ['PATCH', '/v1/data', JSON.stringify(operations)];

/** By their names in docs/compatibility.md, and in order: `[request, OPA's reply, Postern's reply]`. */
export const DIFFERENCES = {
  'Text after the JSON value': [['POST', '/v1/data/x', '{"input":1} 2'], status(200), status(400)],
  Limits: [
    ['POST', '/v1/data/x', `{"input":${'['.repeat(1001)}${']'.repeat(1001)}}`],
    status(200),
    status(400),
  ],
  'A byte-order mark': [['POST', '/v1/data/x', '\ufeff{"input":1}'], status(400), status(200)],
  'gzip on writes and queries': [
    ['PUT', '/v1/data/x', gzipSync('1'), { 'content-encoding': 'gzip' }],
    status(400),
    status(204),
  ],
  'YAML on writes and queries': [
    ['PUT', '/v1/data/x', 'a: 1', { 'content-type': 'text/yaml' }],
    status(400),
    status(204),
  ],
  'A patch that edits what it has just changed': [
    patch({ op: 'add', path: '/y', value: 1 }, { op: 'remove', path: '/y' }),
    status(404),
    status(204),
  ],
  'A write to `/system/bundles`': [
    ['PUT', '/v1/data/system/bundles/other', '{"manifest":{"roots":["other"]}}'],
    status(204),
    status(400),
  ],
  'A write from a web page of another origin': [
    ['PUT', '/v1/data/x', '1', { origin: 'https://example.com' }],
    status(204),
    status(403),
  ],
  'A policy that is not UTF-8': [
    ['PUT', '/v1/policies/p', Buffer.from('package p # é', 'latin1')],
    { status: 400, json: { errors: Array } },
    { status: 400, json: { message: /invalid UTF-8 on line 1/ } },
  ],
  'The id of a module in a local bundle': [
    ['GET', '/v1/policies'],
    has({ result: [{ id: /^\// }] }),
    has({ result: [{ id: /^[^/].*owned\.tar\.gz\/rule\.rego$/ }] }),
  ],
  'A quotation mark in a path': [['GET', '/v1/data/a%22b'], status(500), status(200)],
  'A path that is not UTF-8': [['GET', '/v1/data/%ff'], status(500), status(400)],
  'A trailing slash': [
    ['GET', '/v1/data/x/?pretty'],
    { headers: { location: /x$/ } },
    { headers: { location: /x\?pretty$/ } },
  ],
  'A rule or package sent as a query': [query('x if true'), status(500), status(400)],
  'A path beneath `/v1/query`': [['GET', '/v1/query/x'], status(405), status(404)],
  '`HEAD /health`': [['HEAD', '/health'], status(405), status(200)],
  '`data.system.version`': [
    ['GET', '/v1/data/system/version'],
    has({ result: { version: String } }),
    lacks('result'),
  ],
  'Built-in models': [['GET', '/v1/data/forge/access/allow'], lacks('result'), has({ result: false })],
  'The batch API': [['POST', '/v1/batch/data/x', '{"inputs":{}}'], status(404), status(200)],
  '`?explain`': [
    ['GET', '/v1/data/owned?explain=notes'],
    has({ explanation: Array }),
    has({ warning: { code: 'not_implemented' } }),
  ],
  'The `ast` of a policy': [['GET', '/v1/policies'], has({ result: [{ ast: Object }] }), lacks('"ast"')],
  'The Compile API': [['POST', '/v1/compile', '{"query":"input.x"}'], status(200), status(501)],
};
