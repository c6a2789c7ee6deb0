/** Allows on `?ok`, answers what `X-Verdict` holds, fails on `?fail`, and otherwise denies with its input as the reason. */
export const AUTHZ_POLICY = `package system.authz
allow := json.unmarshal(input.headers["X-Verdict"][0]) if input.headers["X-Verdict"]
else := true if input.params.ok
else := conflict if input.params.fail
else := {"allowed": false, "reason": json.marshal(input)} if not input.params.undefined
conflict := 1 if input.params.fail
conflict := 2 if input.params.fail`;

export const ECHO_POLICY = 'package echo\ninputs := [input]';

const DENIED = 'request rejected by administrative policy';
const verdict = (json) => ['GET', '/health', undefined, { 'x-verdict': json }];
const authorized = (authorization) => ['GET', '/health', undefined, { authorization }];
const YAML = { 'content-type': 'application/yaml' };

/**
 * `[[method, url, body, headers], status, expected]`. `expected` is the message, or else fields of the input that
 * the policy saw, or of the reply if the request was allowed.
 */
export const AUTHZ_CASES = [
  [['GET', '/'], 401, { method: 'GET', path: [''], params: {}, identity: undefined }],
  [['GET', '/metrics'], 401, { path: ['metrics'] }],
  [['GET', '/health/live'], 401, { path: ['health', 'live'] }],
  [['GET', '/nowhere'], 401, { path: ['nowhere'] }],
  [['GET', '/nowhere?ok'], 404],
  [['DELETE', '/v1/query'], 401, { method: 'DELETE' }],
  [['DELETE', '/v1/query?ok'], 405],
  [['GET', '/v1/data/'], 301],
  [['GET', '//v1//data/a/../b'], 401, { path: ['', 'v1', '', 'data', 'a', '..', 'b'] }],
  [['GET', '/v1/data/a%2Fb/%C3%A9+%252F'], 401, { path: ['v1', 'data', 'a/b', 'é+%2F'] }],
  [['GET', '/v1/%64ata/%73ystem'], 401, { path: ['v1', 'data', 'system'] }],
  [['GET', '/v1/data/a?x&y=1&y=2+3&=z'], 401, { params: { x: [''], y: ['1', '2 3'], '': ['z'] } }],
  [['GET', '/v1/data/a?constructor=1'], 401, { params: { constructor: ['1'] } }],
  [
    ['GET', '/health', undefined, { 'x-api-KEY': ['1', '2, 3'], 'x_a-b': 'c', constructor: 'd' }],
    401,
    {
      headers: { Connection: ['keep-alive'], Constructor: ['d'], 'X-Api-Key': ['1', '2, 3'], 'X_a-B': ['c'] },
    },
  ],
  [authorized('Bearer abc'), 401, { identity: 'abc' }],
  [authorized('Bearer  \tabc'), 401, { identity: 'abc' }],
  [authorized('Bearer Ã©'), 401, { identity: 'é' }],
  [authorized(['Bearer first', 'Bearer second']), 401, { identity: 'first' }],
  ...['bearer abc', 'Bearer a b', 'Bearer', 'Basic abc'].map((text) => [
    authorized(text),
    401,
    { identity: undefined },
  ]),

  [['POST', '/v1/data/a', '{"input": {"a": 1}}'], 401, { body: { input: { a: 1 } } }],
  [['POST', '/v1/data', 'a: 1', YAML], 401, { body: { a: 1 } }],
  [['POST', '/v1/data/a', 'null'], 401, { body: null }],
  [['POST', '/v1/data/a', ''], 401, { body: undefined }],
  [['POST', '/v0/data/a', '[1]'], 401, { body: [1] }],
  [['POST', '/', '1'], 401, { body: 1 }],
  [['POST', '/v1/query', '{"query": "1"}'], 401, { body: { query: '1' } }],
  [['POST', '/v1/batch/data/a', '{}'], 401, { body: undefined }],
  [['PUT', '/v1/data/a', '{'], 401, { body: undefined }],
  [['POST', '/v1/data/a', '{'], 400],

  [['POST', '/v1/data/echo/inputs?ok', '{"input": 1}'], 200, { result: [1] }],
  [['POST', '/v1/data/echo/inputs?ok', '{"input": null}'], 200, { result: [null] }],
  [['POST', '/v1/data/echo/inputs?ok', '{"Input": 1}'], 200, { result: undefined }],
  [['POST', '/v1/data/echo/inputs?ok', '[1]'], 200, { result: undefined }],
  [['POST', '/v0/data/echo?ok', '2'], 200, { inputs: [2] }],
  [['POST', '/v1/query?ok', '{"query": "x := input", "input": 3}'], 200, { result: [{ x: 3 }] }],
  [['PUT', '/v1/data/a?ok', '1'], 204],
  [['PUT', '/v1/policies/p?ok', 'package p'], 200],

  ...['true', '{"allowed": true}', '{"allowed": true, "reason": 1}'].map((json) => [verdict(json), 200]),
  ...[
    'false',
    'null',
    '1',
    '"true"',
    '[true]',
    '{"allowed": 1}',
    '{"allowed": null}',
    '{"allowed": false, "reason": 1}',
  ].map((json) => [verdict(json), 401, DENIED]),
  [verdict('{"allowed": false, "reason": "not today"}'), 401, 'not today'],
  [verdict('{"allow": true}'), 500, 'document missing or undefined'],
  [['GET', '/v1/data/a?undefined'], 500, 'authorization policy missing or undefined'],
  [['GET', '/v1/data/a/allow?fail'], 500, 'error(s) occurred while evaluating query'],
];
