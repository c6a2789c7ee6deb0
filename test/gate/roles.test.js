import { join } from 'node:path';
import t from 'tap';
import { ECHO, echoedInput, email, gate, repoClient, startWithPeople } from '../support/gates.js';
import { runPostern, shortTempFolder, startServer } from '../support/server.js';

const ROLES = ['reader', 'writer', 'maintainer', 'admin'];
const server = await startWithPeople(t, [...ROLES, 'stranger', 'forge'], ['--delegate=FORGE@example.com']);

/** A repository where each role is held by the person of that name. */
async function staffed(repo) {
  for (const role of ROLES) await repoClient(server, repo, 'root').grant(role, role);
  return (token) => repoClient(server, repo, token);
}

const askModel = async (token, input) =>
  (await server.request('/v1/data/docstore/access', { token, body: { input } })).json.result;

const TABLE = {
  admin: [
    'GET roles',
    'POST roles',
    'PUT roles/a',
    'DELETE roles/a',
    'GET roles/a',
    'DELETE releases/v1',
    'POST purge',
  ],
  reader: [
    'GET tree',
    'HEAD file/a',
    'GET releases/v1',
    'GET branch/a/b/status',
    'POST branch/a/b/status',
    'GET rolesheet',
  ],
  writer: [
    'POST commit topic',
    'POST comment',
    'POST review',
    'POST check',
    'DELETE comment/7',
    'PATCH branch/a/b',
  ],
  maintainer: [
    'POST commit main',
    'POST commit refs/heads/main',
    'POST commit',
    'POST branch',
    'POST merge',
    'POST rebase',
    'POST releases',
    'PUT branch/a',
    'PUT branch/a/status',
    'DELETE branch/a/b',
  ],
  nobody: [
    'POST tree',
    'PUT commit',
    'DELETE branch',
    'POST branch/a',
    'POST merge/a',
    'PATCH comment/7',
    'OPTIONS tree',
    'DELETE releases',
  ],
};

t.test('every role and row of the table, on the routes and in docstore/access', async (t) => {
  const as = await staffed('acme/table');
  for (const [required, calls] of Object.entries(TABLE)) {
    for (const [method, path, branch] of calls.map((call) => call.split(' '))) {
      const expected = required === 'nobody' ? [] : ROLES.slice(ROLES.indexOf(required));
      const passed = { route: [], model: [] };
      for (const person of ['stranger', ...ROLES]) {
        const { status } = await as(person).call(method, path, branch && { branch, files: [] });
        if (status !== 403) passed.route.push(person);
        const decision = await askModel(person, { repo: 'acme/table', method, path, branch });
        if (decision.allow) passed.model.push(person);
        if (person === 'admin') t.equal(decision.required_role, required === 'nobody' ? null : required);
      }
      t.strictSame(passed, { route: expected, model: expected }, `${method} ${path} ${branch ?? ''}`);
    }
  }
  for (const body of ['{', '[]', { branch: 7 }, { branch: '' }]) {
    t.equal((await as('writer').call('POST', 'commit', body)).status, 403, 'no readable branch');
    t.equal((await as('maintainer').call('POST', 'commit', body)).status, 400);
  }
  const unknown = await repoClient(server, 'nowhere', 'stranger').call('GET', 'roles');
  t.equal(
    unknown.text,
    (await as('stranger').call('GET', 'roles')).text,
    'an unknown repository looks the same',
  );
  t.equal((await as().call('GET', 'roles')).status, 401);
  t.equal((await as('maintainer').call('GET', '%72oles')).status, 403);
});

t.test('docstore/access takes no odd path for an ordinary GET', async (t) => {
  await staffed('paths');
  const cases = [
    ['/roles', 'insufficient_role'],
    ['%72oles', 'insufficient_role'],
    ['roles?page=2', 'insufficient_role'],
    ['/-/roles', 'insufficient_role'],
    ['/repos/paths/-/roles', 'insufficient_role'],
    ['/repos/paths/-/tree', 'allowed'],
    ['/repos/other/-/tree', 'invalid_input'],
    ['tree/../roles', 'invalid_input'],
    ['//roles', 'invalid_input'],
    ['%zz', 'invalid_input'],
    [7, 'invalid_input'],
  ];
  for (const [path, code] of cases)
    t.equal((await askModel('reader', { repo: 'paths', method: 'get', path })).code, code, String(path));
});

t.test('roles are listed, changed and deleted, but never the last admin', async (t) => {
  const as = (token) => repoClient(server, 'a/b/c', token);
  t.strictSame((await as('root').call('GET', 'roles')).json, { roles: [] });
  t.strictSame((await as('root').call('PUT', 'roles/Writer%40EXAMPLE.com', { role: 'writer' })).json, {
    identity: email('writer'),
    role: 'writer',
  });
  await as('root').call('PUT', 'roles/__proto__', { role: 'reader' });
  t.match(await as('root').grant('writer', 'owner'), { status: 400, json: { message: /one of reader/ } });
  t.equal((await as('root').call('PUT', 'roles/ann%20', { role: 'admin' })).status, 400);
  await as('root').grant('admin', 'admin');
  t.equal((await as('root').call('GET', 'roles')).status, 403, 'the bootstrap admin is ignored from now on');
  t.equal((await repoClient(server, 'a/b', 'admin').call('GET', 'roles')).status, 403);

  const admin = as('admin');
  t.strictSame(
    (await admin.call('GET', 'roles')).json.roles.map(({ identity }) => identity),
    ['__proto__', email('admin'), email('writer')],
  );
  t.equal((await admin.grant('admin', 'reader')).status, 409);
  t.equal((await admin.call('DELETE', `roles/${email('ADMIN')}`)).status, 409);
  t.equal((await admin.grant('admin', 'admin')).status, 200);
  t.equal((await admin.call('DELETE', `roles/${email('writer')}`)).status, 204);
  t.equal((await admin.call('DELETE', `roles/${email('writer')}`)).status, 404);
  t.equal((await admin.call('DELETE', 'roles/constructor')).status, 404);
});

t.test('a name that could be read in two ways is refused', async (t) => {
  for (const url of [
    '/repos/a%2F-%2Fb/-/roles',
    '/repos/a//b/-/roles',
    '/repos/a/%2e%2e/b/-/roles',
    '/repos/a/-/roles/a%0Ab',
  ])
    t.equal((await server.request(url, { token: 'root' })).status, 400, url);
  t.equal((await server.request('/repos/a/roles', { token: 'root' })).json.code, 'not_found');
});

t.test('of two admins who remove each other, one stays, even on two servers', async (t) => {
  const store = `--store=sqlite:${join(shortTempFolder(t), 'roles.db')}`;
  const one = await startWithPeople(t, ['ann', 'bo'], [store]);
  const repos = ['r1', 'r2', 'r3', 'r4'];
  for (const repo of repos) {
    await repoClient(one, repo, 'root').grant('ann', 'admin');
    for (const name of ['bo', 'cy']) await repoClient(one, repo, 'ann').grant(name, 'admin');
  }
  const two = await startWithPeople(t, ['ann', 'bo'], [store]);
  for (const [at, repo] of repos.entries()) {
    const replies = await Promise.all([
      repoClient(one, repo, 'ann').call('DELETE', `roles/${email('bo')}`),
      repoClient(at % 2 ? one : two, repo, 'bo').call('DELETE', `roles/${email('ann')}`),
    ]);
    t.strictSame(replies.map(({ status }) => status).toSorted(), [204, 403]);
  }
});

t.test('the actor is the holder of the token, whoever else is named', async (t) => {
  const as = await staffed('actors');
  await as('admin').push(ECHO);
  const actor = email('admin');
  const headers = { 'x-actor': actor, 'x-goog-authenticated-user-email': actor, 'x-forwarded-user': actor };
  const claims = { branch: 'topic', changed_paths: [], actor, actor_roles: ['admin'] };
  const { json } = await as('reader').call('POST', `branch/topic/status?actor=${actor}`, claims, { headers });
  t.equal(json.actor, email('reader'));
  t.has(echoedInput(json), { actor: email('reader'), actor_roles: ['reader'] });
  const refused = await as('reader').call('POST', `merge?actor=${actor}`, claims, { headers });
  t.match(refused, { status: 403, json: { code: 'forbidden' } });
  t.has(await askModel('reader', { actor, repo: 'actors', method: 'POST', path: 'merge' }), {
    allow: false,
    actor: email('reader'),
    role: 'reader',
    required_role: 'maintainer',
  });
});

t.test("a delegate may name the actor of a merge, and that actor's role counts", async (t) => {
  const as = await staffed('delegated');
  await as('admin').push(gate('role', 'allow if input.actor_roles == ["maintainer"]'));
  t.match(await as('forge').merge({ actor: email('Maintainer') }), {
    status: 200,
    json: { actor: email('maintainer') },
  });
  t.has(await server.waitForLog((entry) => entry.repo === 'delegated'), {
    caller: email('forge'),
    actor: email('maintainer'),
    mergeable: true,
  });
  for (const actor of [email('writer'), '', undefined])
    t.equal((await as('forge').merge({ actor })).json.code, 'forbidden');
  t.equal((await as('forge').merge({ actor: 7 })).status, 400);
  const grant = { role: 'admin', actor: email('admin') };
  t.equal((await as('forge').call('PUT', 'roles/forge', grant)).status, 403, 'but may not write as another');

  const input = { actor: email('reader'), repo: 'delegated', method: 'GET', path: 'tree' };
  t.has(await askModel('forge', input), { allow: true, actor: email('reader') });
  t.ok(
    await server.waitForLog((entry) => entry.caller === email('forge') && entry.actor === email('reader')),
  );
});

t.test('on an open server', async (t) => {
  const open = await startServer(t);
  const anyone = repoClient(open, 'open');
  t.equal(
    (await anyone.merge({ actor: email('ann') })).status,
    200,
    'a repository with no roles refuses nobody',
  );
  t.equal((await anyone.grant('ann', 'reader')).status, 200);
  t.equal((await anyone.merge({ actor: email('ann') })).status, 403);
  t.equal((await anyone.merge()).status, 200);
  const headers = { origin: 'https://page.example' };
  t.equal((await anyone.call('PUT', 'roles/a', { role: 'admin' }, { headers })).status, 403);
  const input = { repo: 'open', method: 'GET', path: 'tree' };
  t.has((await open.decide('docstore/access', input)).result, { allow: false, code: 'no_actor' });
});

t.test('postern roles', async (t) => {
  const roles = (args, token = 'root') =>
    runPostern(['roles', ...args, '--repo', 'team a/cli', '--server', server.url], {
      env: { POSTERN_CLI_TOKEN: token },
    });
  t.has(await roles(['set', 'CI/bot#1', 'writer']), { status: 0, stdout: 'CI/bot#1  writer\n' });
  await roles(['set', email('admin'), 'admin']);
  const [listed, refused, unknown] = await Promise.all([
    roles(['--token', 'admin']),
    roles(['delete', email('admin')], 'admin'),
    roles(['set', 'a', 'owner']),
  ]);
  t.equal(listed.stdout, 'CI/bot#1           writer\nadmin@example.com  admin\n');
  t.match(refused, { status: 1, stderr: /409: admin@example.com is the last admin/ });
  t.match(unknown, { status: 1, stderr: /reader, writer, maintainer, admin/ });
  t.has(await roles(['delete', 'CI/bot#1'], 'admin'), { status: 0 });
  t.equal((await repoClient(server, 'team%20a/cli', 'admin').call('GET', 'roles')).json.roles.length, 1);
});
