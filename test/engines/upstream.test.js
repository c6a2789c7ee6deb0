import { join } from 'node:path';
import t from 'tap';
import { UpstreamClient } from '#postern/engines/upstream-client.js';
import { UpstreamEngine } from '#postern/engines/upstream-engine.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { loopbackCertificate } from '../support/x509.js';
import { shortTempFolder } from '../support/server.js';
import { stubUpstream } from '../support/stub-upstream.js';

function engineFor(url, limits) {
  return new UpstreamEngine(
    new UpstreamClient(new URL(url), { timeoutMs: 60_000, maxReplyBytes: 1000, ...limits }),
  );
}

const ask = (engine, query) =>
  engine.evaluate({ path: ['p'], input: 1, strictBuiltinErrors: false, ...query });

t.test('the path, the options and exact numbers go and come back unchanged', async (t) => {
  const { url, calls } = await stubUpstream(t, ({ text }) => `{"result":${text}}`);
  const engine = engineFor(`${url.replace('//', '//user:p%40ss@')}/base/`);
  const input = parseJson('[36893488147419103233,7.0]');
  const { result } = await ask(engine, { path: ['a/b', '..', 'é?'], input, strictBuiltinErrors: true });
  t.equal(printJson(result), '{"input":[36893488147419103233,7.0]}');
  t.equal(calls[0].url, '/base/v1/data/a%2Fb/%2E%2E/%C3%A9%3F?strict-builtin-errors=true');
  t.equal(calls[0].headers.authorization, `Basic ${btoa('user:p@ss')}`);
  t.equal(engine.name, `${url}/base`);
  t.same((await ask(engine, { input: undefined })).result, {});
});

t.test('over a unix socket', async (t) => {
  const { url } = await stubUpstream(t, () => ({ result: 5 }), {
    socketPath: join(shortTempFolder(t), 'a b.sock'),
  });
  t.equal((await ask(engineFor(url))).result, 5);
});

t.test('a certificate that nobody vouches for is refused', async (t) => {
  const { url, calls } = await stubUpstream(t, () => ({ result: true }), { tls: loopbackCertificate() });
  await t.rejects(ask(engineFor(url)), { code: 'upstream_failed', message: /self.signed/ });
  t.same(calls, []);
});

t.test('identical calls in flight share one request', async (t) => {
  const { url, calls } = await stubUpstream(t, ({ input }) => ({ result: input }));
  const engine = engineFor(url);
  const answers = await Promise.all([1, 1, 2, 1].map((input) => ask(engine, { input })));
  t.same(
    answers.map(({ result }) => result),
    [1, 1, 2, 1],
  );
  t.equal(calls.length, 2);
  await ask(engine);
  t.equal(calls.length, 3, 'a finished one is not shared');
});

t.test('a kept connection that the server has dropped is no failure', async (t) => {
  const seen = new WeakSet();
  const { url, calls } = await stubUpstream(t, (_call, { socket }) => {
    if (seen.has(socket)) return void socket.destroy();
    seen.add(socket);
    return { result: true };
  });
  const engine = engineFor(url);
  for (const input of [1, 2]) t.equal((await ask(engine, { input })).result, true);
  t.equal(calls.length, 3);
});

t.test("the other server's fail-mode answer is marked, and not kept", async (t) => {
  const { url } = await stubUpstream(t, ({ input }) => ({
    result: true,
    warning: { code: input, message: 'm' },
  }));
  t.match(await ask(engineFor(url), { input: 'failed_open' }), {
    cacheable: false,
    warning: { code: 'failed_open' },
  });
  t.match(await ask(engineFor(url), { input: 'api_usage_warning' }), { cacheable: true, warning: undefined });
});

t.test('each fault is named', async (t) => {
  const cases = [
    [(_call, response) => void response.writeHead(307, { location: '/' }).end(), /status 307/],
    [(_call, response) => void response.destroy(), /socket hang up/],
    [(_call, response) => void response.write('{', () => response.destroy()), /aborted|ECONNRESET/],
    [(_call, response) => void response.write('{'), /no reply in 50 ms/, { timeoutMs: 50 }],
    [() => ({ result: 'x'.repeat(1000) }), /more than 1000 bytes/],
    [() => '<html>', /invalid JSON/],
    [() => 'true', /not a JSON object/],
  ];
  for (const [answer, message, limits] of cases) {
    const { url } = await stubUpstream(t, answer);
    await t.rejects(ask(engineFor(url, limits)), { code: 'upstream_failed', message });
  }
});
