import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import t from 'tap';
import { runSettings } from '#postern/cli/run-settings.js';
import { runPostern, startServer } from '../support/server.js';
import { latch } from '../support/stub-upstream.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

t.test('a mistake stops start-up with a line that names it', async (t) => {
  const cases = [
    [['--cache-tll=1s'], /unknown option '--cache-tll' \(did you mean --cache-ttl/],
    [['--wach'], /unknown option '--wach'\n.*--watch/],
    [['--watch=yes'], /'--watch' takes only =true or =false/],
    [['--upstrem=a=http://me:hunter2@127.0.0.1:1'], /unknown option '--upstrem'.*--upstream/],
    [['--upstream=http://me:hunter2@127.0.0.1:1'], /--upstream: expected PREFIX=URL/],
    [['--addr=8181'], /--addr is .*"8181".*: expected HOST:PORT/],
    [['--authorization=basic', '--access-policy=a.yaml'], /are alternatives/],
    [['--jwks-url=http://127.0.0.1:1'], /need all of --jwks-url, --jwt-issuer and --jwt-audience/],
    [['no-such-folder'], /no-such-folder/],
  ];
  for (const [flags, message] of cases) {
    const { status, stderr } = await runPostern(['run', '--unauthenticated', '--addr=127.0.0.1:0', ...flags]);
    t.equal(status, 1);
    t.match(stderr, message);
    t.notMatch(stderr, /hunter2|\n +at /);
  }
});

t.test("OPA's usual flags, a variable and a config file together", async (t) => {
  const folder = t.testdir({ 'c.yaml': 'default_decision: /zddc/access/code\nmax_depth: 50\n' });
  const flags = [
    '-s',
    '-s=true',
    '-l=debug',
    '--server=true',
    '--disable-telemetry',
    '--authentication=off',
    '--authorization=off',
  ];
  const server = await startServer(
    t,
    [...flags, '--store', 'memory', '--cache-ttl', '-1s', '-c', join(folder, 'c.yaml')],
    {
      env: { POSTERN_MAX_DEPTH: '2' },
    },
  );
  t.equal((await server.request('/', { body: '[[]]' })).json, 'invalid_input');
  t.match((await server.request('/', { body: '[[[]]]' })).json.message, /deeper than 2 levels/);
});

t.test('requests are logged without their query, unless that is turned off', async (t) => {
  for (const [flags, expected] of [
    [
      [],
      [
        {
          level: 'info',
          req_id: 1,
          req_method: 'GET',
          req_path: '/v1/data/a',
          resp_status: 200,
          resp_bytes: 3,
        },
      ],
    ],
    [['--log-level-request=off'], []],
    [['--log-level-request=debug'], []],
  ]) {
    const server = await startServer(t, flags);
    await server.request('/v1/data/a?input="private"');
    t.notMatch((await server.stop()).stderr, 'private');
    const entries = server.logs().filter((entry) => 'req_path' in entry);
    t.equal(entries.length, expected.length);
    t.match(entries, expected);
  }
});

t.test('a server is healthy, but not ready, until its bundle arrives', async (t) => {
  const { opened, open } = latch();
  const bundles = createServer((_request, response) => {
    void opened.then(() =>
      response.end(readFileSync(new URL('../fixtures/wasm/authz.tar.gz', import.meta.url))),
    );
  });
  await once(bundles.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => bundles.close().closeAllConnections());
  const server = await startServer(t, [`http://127.0.0.1:${bundles.address().port}/authz.tar.gz`], {
    cwd: t.testdir(),
  });
  t.equal((await server.request('/health')).status, 200);
  t.match(await server.request('/health?bundles'), { status: 500, json: { error: /not activated/ } });
  open();
  await server.waitForLog(/activated/i);
  t.equal((await server.request('/health?bundles')).status, 200);
  t.equal(Object.keys((await server.request('/v1/data/users?provenance')).json.provenance.bundles).length, 1);
});

t.test('log formats', async (t) => {
  // The routing table is logged before the address is found to be unusable.
  const logIn = async (...flags) =>
    (await runPostern(['run', '--unauthenticated', '--addr=https://127.0.0.1:0', ...flags])).stderr;
  t.match(await logIn('--log-format=text'), /^\S+Z \[INFO\] Routing\. routes=\[/m);
  t.match(await logIn('--log-format=json-pretty'), /^\{\n {2}"level": "info",/m);
  t.notMatch(await logIn('-l', 'error'), /Routing/);
});

t.test('the docs list every setting', async (t) => {
  const page = read('docs/settings.md');
  const missing = Object.values(runSettings)
    .filter(({ hidden }) => !hidden)
    .map(({ name, fileOnly }) => (fileOnly ? name.replaceAll('-', '_') : `--${name}`))
    .filter((name) => !page.includes(`\`${name}\``));
  t.same(missing, []);
});

t.test("the README's requests get the README's replies", async (t) => {
  const { start } = JSON.parse(read('package.json')).scripts;
  const flags = start.split(' ').slice(start.split(' ').indexOf('run') + 1);
  const server = await startServer(t, flags, { cwd: new URL('../..', import.meta.url) });
  const examples = [...read('README.md').matchAll(/^curl \S*localhost:8181(\S+) -d '([^']+)'\n# (.+)$/gm)];
  t.same(examples.map(([, , , reply]) => reply).slice(0, 2), ['{"result":true}', '{"result":false}']);
  for (const [, path, body, reply] of examples)
    t.equal((await server.request(path, { body })).text, `${reply}\n`);
});
