import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import t from 'tap';
import { parse } from 'yaml';
import { Guard } from '#postern/auth/guard.js';
import { runSettings } from '#postern/cli/run-settings.js';
import { buildApp } from '#postern/http/app.js';
import { UNSUPPORTED_APIS } from '#postern/http/routes/unsupported.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { VERSION } from '#postern/value/version.js';
import { startServer } from '../support/server.js';

const description = parse(readFileSync(new URL('../../openapi.yaml', import.meta.url), 'utf8'));

function unstartedApp() {
  const settings = { ...mergeSettings(runSettings), unauthenticated: true, requestLogLevel: 'off' };
  return buildApp({ settings, guard: new Guard(settings) });
}

const withoutNames = (url) => url.replace(/\{\w+\}|:\w+|\*/g, '{}');

t.test('the description and the routes agree', async (t) => {
  const app = await unstartedApp().ready();
  const isRefusal = ({ method, url }) =>
    UNSUPPORTED_APIS.some(({ methods, urls }) => methods.includes(method) && urls.includes(url));
  const served = app.declaredRoutes
    .filter((route) => route.method !== 'HEAD' && !isRefusal(route))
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

t.test('replies fit the description', async (t) => {
  const server = await startServer(t);
  const cases = [
    ['/v1/data/{path}', '/v1/data/zddc/access?metrics&provenance', '{}', 200],
    ['/v1/data/{path}', '/v1/data/missing', undefined, 200],
    ['/v1/data/{path}', '/v1/data/missing', '{', 400],
    ['/v0/data/{path}', '/v0/data/missing', '{}', 404],
    ['/health', '/health', undefined, 200],
  ];
  for (const [template, url, body, expected] of cases) {
    const { status, json } = await server.request(url, { body });
    t.equal(status, expected, url);
    const response = description.paths[template][body ? 'post' : 'get'].responses[status];
    const { content } = response.$ref
      ? description.components.responses[response.$ref.split('/').at(-1)]
      : response;
    const { schemas } = description.components;
    const schema = { ...content['application/json'].schema, components: { schemas } };
    const ajv = new Ajv({ strict: false });
    t.ok(ajv.validate(schema, json), `${url}: ${ajv.errorsText()}`);
  }
});
