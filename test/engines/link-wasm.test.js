import { join } from 'node:path';
import t from 'tap';
import { compileRegoPolicy, linkWasm, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { printJson } from '#postern/value/print-json.js';
import { numbers, openSandbox } from '../support/engines.js';
import { startServer } from '../support/server.js';
import { fixtureModule, WASM_FIXTURES } from '../support/wasm.js';

// As `opa build` ships a package whose `allow` and `verdict` are entrypoints.
const SOURCE = `package authz
import data.authz.allow
import data.authz.verdict
refused if not allow
as_ada if allow with input.user as "ada"
slowly := [count([1 | some a in input.items; some b in input.items; sprintf("%v", [[a, b]]) == "[0, 0]"]), verdict.allow] if input.items`;

t.test('source that refers to an entrypoint gets the answer of the module', async (t) => {
  const sandbox = openSandbox(t);
  const source = compileRegoPolicy([{ name: 'authz.rego', text: SOURCE, version: 1 }], sandbox);
  const policy = linkWasm(source, [loadWasmPolicy('authz.wasm', fixtureModule('authz'), sandbox)]);
  const engine = regoEngine(
    policy,
    new DataVersion({ users: { ada: { role: 'editor' } }, grants: { editor: ['read'] } }),
  );
  const ask = async (path, input) => (await engine.evaluate({ path: path.split('/'), input })).result;

  t.equal(await ask('authz/refused', { user: 'ada', action: 'read' }), undefined);
  t.equal(await ask('authz/refused', { user: 'eve', action: 'read' }), true);
  t.strictSame(
    await ask('authz/slowly', { user: 'ada', action: 'read', items: numbers(200) }),
    [1, true],
    'on a worker',
  );
  t.equal(
    printJson(await ask('authz', { user: 'eve', action: 'read' })),
    '{"allow":false,"as_ada":true,"refused":true,"verdict":{"allow":false,"roles":[]}}',
    'the package holds its entrypoints',
  );
});

t.test('a server answers the package above an entrypoint whole', async (t) => {
  const server = await startServer(t, [join(WASM_FIXTURES, 'authz.tar.gz')]);
  t.match(await server.decide('authz', { user: 'bob', action: 'read' }), {
    result: { allow: true, roles: ['viewer'] },
  });
});
