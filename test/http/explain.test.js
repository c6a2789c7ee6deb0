import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import t from 'tap';
import { extract } from 'tar';
import { LIBRARY, randomProgram, storedData } from '../fuzz/random-program.js';
import { startServer } from '../support/server.js';
import { archiveOf, folderWith } from '../support/state.js';

let requests = 0;
const outside = createServer((_, reply) => reply.end(`reply ${++requests}`)).listen(0, '127.0.0.1');
t.teardown(() => outside.close());
await once(outside, 'listening');
const outsideUrl = `http://127.0.0.1:${outside.address().port}`;

const SOURCE = `package net
get(path) := http.send({"method": "GET", "url": concat("", ["${outsideUrl}", path])}).raw_body
allow if { print("asked"); get("/a") == "never"; rand.intn("k", 1000000) < 0 }
allow if { get("/b") == "never"; input.kind == "other" }
`;
const folder = folderWith({
  ...LIBRARY,
  'data.json': storedData(),
  'net.rego': SOURCE,
  'dice.rego': 'package dice\nroll := rand.intn("k", 1000000000)',
  'bad.rego': 'package bad\nallow := x if some x in [true, false]',
  'slow.rego':
    'package slow\nallow if { r := numbers.range(1, 9000); r[_] + r[_] + r[_] < 0; input.go == true }',
});
const server = await startServer(t, [folder, 'policies', '--fail-mode=open', `--upstream=far=${outsideUrl}`]);
const explain = (path, input, on = server) => on.request(`/v1/explain/${path}`, { body: { input } });

t.test('the result is that of the Data API, on random programs', async (t) => {
  const different = [];
  let compared = 0;
  for (let seed = 1; seed <= 25; seed++) {
    const { text, rules, inputs } = randomProgram(seed);
    if ((await server.request('/v1/policies/p', { method: 'PUT', body: text })).status !== 200) continue;
    for (const path of ['p', ...rules.map((name) => `p/${name}`)]) {
      const decided = await server.request(`/v1/data/${path}`, { body: { input: inputs[0] } });
      const explained = await explain(path, inputs[0]);
      const [a, b] = [decided, explained].map(({ status, json }) => JSON.stringify([status, json.result]));
      if (a !== b) different.push({ seed, path, a, b });
      compared++;
    }
  }
  t.strictSame(different, []);
  t.ok(compared > 15, `${compared} compared`);
});

t.test('it sends and prints only what the decision does, and sees what the decision saw', async (t) => {
  const { json } = await explain('net/allow?sources', { kind: 'this' });
  t.equal(requests, 1);
  t.match(json.explanation.findings[0].because, [
    { because: [{ text: 'get("/a") == "never"', values: [{ value: '"reply 1"' }] }] },
    { because: [{ text: 'input.kind == "other"' }] },
  ]);
  t.strictSame(json.sources, [{ file: join(folder, 'net.rego'), text: SOURCE }]);
  const { result, explanation } = (await explain('dice/roll')).json;
  t.equal(explanation.findings[0].value, String(result));
  await server.waitForLog((entry) => entry.req_path === '/v1/explain/dice/roll');
  t.equal(server.logs().filter(({ msg }) => msg === 'asked').length, 1);
});

t.test('it never fails open', async (t) => {
  t.equal((await server.decide('bad/allow', {})).result, true);
  t.match(await explain('bad/allow', {}), {
    status: 500,
    json: { errors: [{ code: 'eval_conflict_error' }] },
  });
});

t.test('paths with no rules', async (t) => {
  t.match(await explain('far/allow', {}), {
    status: 501,
    json: { message: 'cannot be explained: an upstream' },
  });
  t.match(
    (await explain('net/alow')).json.explanation.summary,
    'nothing is loaded there (did you mean allow?)',
  );
  t.match((await explain('lib/c')).json, { result: 1, explanation: { summary: 'it is data', findings: [] } });
  t.equal((await server.request('/v1/explain/lib', { body: '{' })).status, 400);
});

t.test('a model gives its step and its entries', async (t) => {
  const stepOf = async (path, input) => (await explain(path, input)).json.explanation.findings[0];
  const levels = [{}, { acl: { permissions: { '*@example.com': 'r' } } }];
  const deletion = {
    user: { email: 'a@example.com' },
    action: 'delete',
    path: '/x/y',
    policy_chain: { levels },
  };
  t.equal((await explain('zddc/access/allow', deletion)).json.result, false);
  t.match(await stepOf('zddc/access/allow', deletion), {
    text: 'not_granted',
    because: [{ text: '"*@example.com"', note: 'level 1' }],
  });
  t.match(await stepOf('omnigraph/access', { actor: 'ann', action: 'branch_merge', target_branch: 'main' }), {
    outcome: 'held',
    because: [
      { text: 'leads-merge', outcome: 'held', location: { file: /branch-policy.yaml$/, row: Number } },
    ],
  });
  const request = { principal: 'User::"bo"', action: 'Action::"view"', resource: 'Document::"plan"' };
  t.match(await stepOf('cedar/access', request), {
    text: 'permitted',
    because: [{ outcome: 'held', text: /permit/, location: { file: /documents.cedar$/ } }],
  });
  for (const model of ['zddc', 'forge', 'omnigraph', 'cedar', 'docstore'])
    t.match(await stepOf(`${model}/access`, 1), { outcome: 'failed', text: 'invalid_input' }, model);
});

t.test('a WASM bundle, and the deadline', async (t) => {
  const wasm = await startServer(t, [
    'test/fixtures/wasm/authz.tar.gz',
    join(folder, 'slow.rego'),
    '--eval-timeout=2s',
  ]);
  t.match((await explain('authz/allow', { user: 'ada', action: 'read' }, wasm)).json, {
    result: true,
    explanation: { engine: 'wasm', summary: 'lacks the source of this rule' },
  });
  t.match(await explain('slow/allow', { go: true }, wasm), {
    status: 500,
    json: { errors: [{ code: 'eval_cancel_error' }] },
  });
});

t.test('a WASM bundle that carries its source', async (t) => {
  const built = folderWith();
  extract({ file: 'test/fixtures/wasm/authz.tar.gz', cwd: built, sync: true });
  const files = Object.fromEntries(
    ['.manifest', 'data.json', 'policy.wasm'].map((name) => [name, readFileSync(join(built, name))]),
  );
  // The source differs from the module for one user.
  const source = `${readFileSync('test/fixtures/wasm/authz/authz.rego', 'utf8')}\nallow if input.user == "eve"`;
  const bundle = join(folderWith({ 'b.tar.gz': archiveOf({ ...files, 'authz.rego': source }) }), 'b.tar.gz');
  const wasm = await startServer(t, [bundle]);
  t.match((await explain('authz/verdict', { user: 'ada', action: 'read' }, wasm)).json, {
    result: { allow: true },
    explanation: {
      engine: 'wasm',
      findings: [{ text: 'data.authz.verdict', because: [{ outcome: 'held' }] }],
    },
  });
  t.match((await explain('authz/allow', { user: 'eve' }, wasm)).json, {
    result: false,
    explanation: { summary: 'its source answers otherwise' },
  });
});
