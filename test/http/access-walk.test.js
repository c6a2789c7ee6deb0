import { join } from 'node:path';
import t from 'tap';
import { accessPolicy, tokenOf, tokensFlag } from '../support/access.js';
import { unstartedApp } from '../support/app.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

const ACTIONS = ['read', 'export', 'change', 'admin'];
/** Each of the first four may take the action that is their name. */
const ACTORS = [...ACTIONS, 'stranger'];
const SECRET = 'kept-for-export';

const { declaredRoutes } = await unstartedApp().ready();

const folder = folderWith({
  'access.yaml': accessPolicy(Object.fromEntries(ACTIONS.map((action) => [action, [action]]))),
  'authz.rego': 'package system.authz\nallow := object.get(input, "identity", "") == "secret-of-admin"',
  'served/data.json': { a: 1, hidden: SECRET },
  'served/p.rego': `package system.p\n# ${SECRET}\nx := 1`,
});
const served = join(folder, 'served');
const byFile = [tokensFlag(ACTORS), `--access-policy=${join(folder, 'access.yaml')}`];
const PASSES = 'passes';

/** For each state: its flags, and what the guard does with an actor (or none) on a route. */
const STATES = {
  Open: [[], () => PASSES],
  DefaultDeny: [
    [tokensFlag(ACTORS)],
    (actor, { action }) => (action === 'public' ? PASSES : !actor ? 401 : action === 'read' ? PASSES : 403),
  ],
  'PolicyEnabled by a file': [
    byFile,
    (actor, { action }) => (action === 'public' ? PASSES : !actor ? 401 : action === actor ? PASSES : 403),
  ],
  'PolicyEnabled by a file, with no credentials': [
    ['--unauthenticated', byFile[1]],
    (_, { action }) => (action === 'public' ? PASSES : 401),
  ],
  'PolicyEnabled by system.authz': [
    ['--authentication=token', '--authorization=basic', join(folder, 'authz.rego')],
    (actor, { action, url }) =>
      url === '/healthz' || (actor === 'admin' && action !== 'role') ? PASSES : 401,
  ],
};

/** Who gets as far as a repository's role table, which has tests of its own. All others must get a 401. */
const ROLE_TABLE_DECIDES = { Open: () => true, DefaultDeny: Boolean, 'PolicyEnabled by a file': Boolean };

t.test('what a route declares fits what it does', async (t) => {
  const misfits = declaredRoutes.filter(({ method, url, action }) => {
    if (action === 'role') return !url.startsWith('/repos');
    if (['PUT', 'PATCH', 'DELETE'].includes(method))
      return action !== (url.startsWith('/v1/data') ? 'change' : 'admin');
    if (/^\/v\d\/(policies|query|config|compile|(batch\/)?data$)/.test(url)) return action !== 'export';
    return action === 'public' && !/^\/health(z|\/.*)?$/.test(url);
  });
  t.same(misfits, []);
  t.ok(declaredRoutes.length > 25);
});

for (const [state, [flags, expected]] of Object.entries(STATES)) {
  t.test(`every route in ${state}`, async (t) => {
    const server = await startServer(t, [...flags, served]);
    const wrong = [];
    for (const route of declaredRoutes) {
      for (const actor of [undefined, ...ACTORS]) {
        if (route.action === 'role' && ROLE_TABLE_DECIDES[state]?.(actor)) continue;
        const url = route.url.replace(/:\w+|\*/g, 'x');
        const { status } = await server.request(url, {
          method: route.method,
          token: actor && tokenOf(actor),
        });
        const outcome = status === 401 || status === 403 ? status : PASSES;
        if (outcome !== expected(actor, route)) wrong.push(`${route.method} ${url} as ${actor}: ${status}`);
      }
    }
    t.same(wrong, []);
  });
}

t.test('no spelling of a URL turns an export into a read', async (t) => {
  const server = await startServer(t, [...byFile, served]);
  const tails = [
    '',
    '/',
    '//',
    '/.',
    '/./',
    '/a/..',
    '/a/%2E%2E',
    '/%2E',
    '/%2F',
    '%2F',
    '%2Fa',
    '/%00',
    '/%20',
  ];
  const more = [
    '/?a',
    '?/a',
    '/#',
    '#/a',
    ';/a',
    '/;',
    '\\',
    '/\\',
    '/*',
    '/system',
    '/system/',
    '/../policies',
  ];
  const heads = ['/v1/data', '/v0/data', '/v1/batch/data', '/v1/%64ata', '/v1/%62atch/data', '//v1/data'];
  const leaks = async (url, actor) => {
    const asked = ['GET', 'POST'].map(async (method) => {
      const body = method === 'POST' ? { inputs: { a: {} } } : undefined;
      return (await server.request(url, { method, body, token: tokenOf(actor), isChecked: false })).text;
    });
    return (await Promise.all(asked)).some((text) => text.includes(SECRET));
  };
  const found = [];
  for (const head of [
    ...heads,
    'http://host/v1/data',
    'http://host?/v1/data',
    'http://host#/v1/data',
    'HTTP://host/v1/batch/data',
    '/',
  ])
    for (const tail of [...tails, ...more]) if (await leaks(head + tail, 'read')) found.push(head + tail);
  t.same(found, []);
  for (const url of [...heads.slice(0, -1), '/v1/policies']) t.ok(await leaks(url, 'export'), url);
});
