import { rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Guard } from '#postern/auth/guard.js';
import { authSettings } from '#postern/auth/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { deleteData, patchData, putData } from '#postern/state/writes/data-writes.js';
import { deletePolicy, putPolicy } from '#postern/state/writes/policy-writes.js';
import { accessPolicy, beginRequest, tokenOf, tokensFlag } from '../support/access.js';
import { runPostern, startServer } from '../support/server.js';
import { folderWith, openTestState, until, writeFiles } from '../support/state.js';

async function guarded(t, policy, flags = []) {
  const folder = folderWith({ 'access.yaml': policy });
  const file = join(folder, 'access.yaml');
  const server = await startServer(t, [
    tokensFlag(['ann', 'bo']),
    `--access-policy=${file}`,
    ...flags,
    folder,
  ]);
  const as = (actor, method, url, body) => server.request(url, { method, body, token: tokenOf(actor) });
  return { server, as, file, rewrite: (next) => writeFiles(folder, { 'access.yaml': next }) };
}

t.test('the policy follows its file, and the last good one stays', async (t) => {
  const { server, as, file, rewrite } = await guarded(t, accessPolicy({ ann: ['change', 'export'] }), [
    '--watch',
  ]);
  const put = async (actor) => (await as(actor, 'PUT', '/v1/data/a', '1')).status;
  t.same([await put('ann'), await put('bo')], [204, 403]);
  t.same((await as('ann', 'GET', '/v1/data')).json, { result: { a: 1 } }, 'the file is not data');
  t.match((await as('ann', 'GET', '/v1/data/a')).json, { code: 'forbidden', message: /"read" to "ann"/ });

  rewrite('version: 1\nrulez: []');
  await server.waitForLog((entry) => /access.yaml:2:1.*rulez/.test(JSON.stringify(entry)));
  t.same([await put('ann'), await put('bo')], [204, 403]);
  rmSync(file);
  await server.waitForLog((entry) => /no such file|ENOENT|not exist/.test(JSON.stringify(entry)));
  t.same([await put('ann'), await put('bo')], [204, 403]);

  const underWay = await beginRequest(server, 'PUT /v1/data/a', tokenOf('ann'));
  rewrite(accessPolicy({ bo: ['change', 'read'] }));
  await until(async () => (await put('bo')) === 204);
  t.equal(await underWay.finish(), 403, 'a write that was admitted is judged again when it is made');
  t.same((await as('bo', 'GET', '/v1/data/a')).json, { result: 1 });
});

t.test('SIGHUP reads the policy again', async (t) => {
  const { server, as, rewrite } = await guarded(t, accessPolicy({ ann: ['read'] }));
  rewrite(accessPolicy({ bo: ['read'] }));
  t.equal((await as('ann', 'GET', '/v1/data/a')).status, 200);
  process.kill(server.pid, 'SIGHUP');
  await until(async () => (await as('bo', 'GET', '/v1/data/a')).status === 200);
  t.equal((await as('ann', 'GET', '/v1/data/a')).status, 403);
});

t.test('the server names no branch, whatever the request says', async (t) => {
  const rule = (id, actions, scope) => ({ id, allow: { actors: { group: 'all' }, actions, ...scope } });
  const { server, as } = await guarded(t, {
    version: 1,
    groups: { all: ['ann'] },
    protected_branches: ['main'],
    rules: [
      rule('anywhere', ['read'], { branch_scope: 'any' }),
      rule('drafts', ['change'], { branch_scope: 'unprotected' }),
      rule('released', ['export'], { branch_scope: 'protected' }),
      rule('graph', ['invoke_query', 'schema_apply']),
    ],
  });
  for (const [method, url, status] of [
    ['GET', '/v1/data/a', 200],
    ['PUT', '/v1/data/draft?branch=draft', 403],
    ['GET', '/v1/data?branch=main', 403],
    ['GET', '/v1/query?q=1', 403],
    ['PUT', '/v1/policies/p', 403],
  ])
    t.equal((await as('ann', method, url)).status, status, `${method} ${url}`);
  const idle = server.logs().flatMap(({ msg }) => /rule "(\w+)" grants nothing/.exec(msg)?.[1] ?? []);
  t.same(idle, ['drafts', 'released']);
});

t.test('data that answers in the place of a model is policy', async (t) => {
  const { as } = await guarded(t, accessPolicy({ ann: ['read', 'change'], bo: ['change', 'admin'] }));
  const write = (actor, method, path, body) => as(actor, method, `/v1/data${path}`, JSON.stringify(body));
  const allows = async (model) =>
    (await as('ann', 'POST', `/v1/data/${model}/access/allow`, { input: {} })).json.result;
  const add = (path, value) => ({ op: 'add', path, value });
  const open = { access: { allow: true } };

  for (const model of ['zddc', 'forge', 'docstore', 'omnigraph', 'cedar']) {
    for (const [method, path, body] of [
      ['PUT', `/${model}/access/allow`, true],
      ['PUT', `/${model}/%61ccess/other/deep`, 1],
      ['PUT', `/${model}/access`, null],
      ['PUT', `/${model}`, open],
      ['PUT', '', { [model]: open }],
      ['PATCH', '', [add('/kept', 1), add(`/${model}`, {}), add(`/${model}/access`, open.access)]],
    ]) {
      const message = new RegExp(`${model}/access replaces a built-in model.*denies "admin" to "ann"`);
      t.match(
        await write('ann', method, path, body),
        { status: 403, json: { message } },
        `${method} ${path}`,
      );
    }
    t.equal(await allows(model), false);
  }
  t.same((await as('ann', 'GET', '/v1/data/kept')).json, {}, 'no part of a refused patch is applied');

  for (const [actor, method, path, body, status, why] of [
    ['ann', 'PUT', '/system/log/drop', true, 403, 'silencing the decision log'],
    ['ann', 'PUT', '/system', { log: { mask: ['/input'] } }, 403, 'masking it'],
    ['ann', 'PUT', '/zddc', { accessories: 1 }, 204, 'beside the model'],
    ['bo', 'PUT', '/zddc/access/allow', false, 204, 'with admin'],
    ['ann', 'PUT', '/zddc/access/allow', true, 403, 'altering the replacement'],
    ['ann', 'DELETE', '/zddc', undefined, 403, 'removing it'],
    ['ann', 'PUT', '/zddc', { access: { allow: false }, more: 1 }, 204, 'leaving it as it is'],
    ['bo', 'PATCH', '/zddc', [add('/access/allow', true)], 204, 'altering it with admin'],
  ])
    t.equal((await write(actor, method, path, body)).status, status, why);
  t.equal(await allows('zddc'), true);

  await as('bo', 'PUT', '/v1/policies/own', 'package forge.access\nallow if data.forge.access.is_open');
  t.equal((await write('ann', 'PUT', '/forge/access/is_open', true)).status, 204, 'the data of a policy');
  t.equal(await allows('forge'), true);
});

t.test('system.authz cannot let data replace a model', async (t) => {
  const folder = folderWith({ 'authz.rego': 'package system.authz\nallow := true' });
  const server = await startServer(t, ['--authentication=token', '--authorization=basic', folder]);
  const put = (body) => server.request('/v1/data/zddc', { method: 'PUT', body });
  t.match(await put({ access: { allow: true } }), { status: 401, json: { message: /built-in model/ } });
  t.match(await put({ other: 1 }), { status: 204 });
});

t.test('a policy that is bad or missing stops start-up', async (t) => {
  const folder = folderWith({ bad: 'version: 1\nrulez: []', empty: '' });
  for (const [name, stderr] of Object.entries({ bad: /bad:2:1/, empty: /empty/, absent: /absent/ })) {
    const flags = ['--addr=127.0.0.1:0', '--unauthenticated', `--access-policy=${join(folder, name)}`];
    t.match(await runPostern(['run', ...flags]), { status: 1, stderr });
  }
});

t.test('the state itself refuses a write by a caller who may not', async (t) => {
  const policy = accessPolicy({ ann: ['change'], bo: ['admin'] });
  const file = join(folderWith({ policy }), 'policy');
  const writes = [
    ['ann', (writer) => putData(writer, ['a'], '{}')],
    ['ann', (writer) => patchData(writer, ['a'], '[{"op": "add", "path": "b", "value": 1}]')],
    ['ann', (writer) => deleteData(writer, ['a'])],
    ['bo', (writer) => putPolicy(writer, 'p', 'package p')],
    ['bo', (writer) => deletePolicy(writer, 'p')],
  ];
  const setUps = {
    'an access policy': { accessPolicy: file },
    DefaultDeny: { devIdentity: 'ann' },
    'system.authz, which was not asked': { authorization: 'basic' },
    'no guard': undefined,
  };
  for (const [name, settings] of Object.entries(setUps)) {
    const guard = settings && new Guard({ ...mergeSettings(authSettings), ...settings });
    const authorize = guard?.authorize.bind(guard);
    const { holder } = await openTestState(t, [], {}, { settings, authorize });
    for (const [entitled, write] of writes) {
      for (const caller of [
        undefined,
        { mayDelegate: true },
        { actor: '' },
        { actor: 'ann' },
        { actor: 'bo' },
      ]) {
        const before = holder.current;
        const code = await write(holder.writerFor(caller)).then(
          () => 'written',
          (error) => error.code,
        );
        const may = name === 'an access policy' && caller?.actor === entitled;
        t.match(code, may ? /written/ : /forbidden|unauthorized/, `${name}: ${write} as ${caller?.actor}`);
        t.equal(holder.current !== before, may);
      }
    }
    for (const namespace of ['data', 'policies'])
      await t.rejects(
        holder.write(() => [{ namespace, key: 'a', value: 1 }]),
        { code: 'forbidden' },
      );
  }
});
