import t from 'tap';
import { OPERATIONS } from '#postern/http/repos/operations.js';
import { VERSION } from '#postern/value/version.js';
import { unstartedApp } from '../support/app.js';
import { checkReply, description } from '../support/openapi.js';

const withoutNames = (url) => url.replace(/\{\w+\}|:\w+|\*/g, '{}');

t.test('the description and the routes agree', async (t) => {
  const app = await unstartedApp().ready();
  const repoRoutes = OPERATIONS.map(({ method, template }) => ({
    method,
    url: `/repos/{repo}/-/${template}`,
    action: 'role',
  }));
  const served = app.declaredRoutes
    .filter((route) => route.method !== 'HEAD' && route.url !== '/repos/*')
    .concat(repoRoutes)
    .map(({ method, url, action }) => `${method} ${withoutNames(url)} ${action}`);
  const described = Object.entries(description.paths).flatMap(([url, { parameters, ...operations }]) =>
    Object.entries(operations).map(
      ([method, about]) => `${method.toUpperCase()} ${withoutNames(url)} ${about['x-action']}`,
    ),
  );
  t.strictSame(served.toSorted(), described.toSorted());
  t.equal(description.info.version, VERSION);
});

t.test('a route that declares no action stops start-up', async (t) => {
  const app = unstartedApp().register(async (scope) => scope.get('/forgotten', () => 'secret'));
  await t.rejects(app.ready(), { code: 'route_unguarded', message: 'GET /forgotten declares no action' });
});

t.test('the check that every reply in these tests passes', async (t) => {
  const reply = (status, json) => ({ status, json, headers: { 'content-type': 'application/json' } });
  t.doesNotThrow(() => checkReply('POST', '/v1/data/a/b?pretty', reply(200, { result: 1 })));
  t.throws(() => checkReply('POST', '/v1/data/a/b', reply(200, { answer: 1 })), /additional properties/);
  t.throws(() => checkReply('POST', '/v1/data/a/b', reply(400, { code: 'x' })), /message/);
  t.throws(() => checkReply('POST', '/v1/data/a/b', reply(418, {})), /status is not described/);
  t.throws(() => checkReply('PUT', '/v1/data/a', reply(204, {})), /no body is described/);
  t.throws(() => checkReply('GET', '/v2/data', reply(200, {})), /route is not described/);
});
