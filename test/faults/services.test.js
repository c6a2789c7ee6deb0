import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { SignJWT } from 'jose';
import t from 'tap';
import { configFlag } from '../support/collector.js';
import { startServer } from '../support/server.js';
import { archiveOf, until } from '../support/state.js';

t.jobs = 4;

const BUNDLE = archiveOf({ 'p.rego': 'package p\ndefault allow := false\nallow if input == "ada"' });
const AT_ONCE = { min_delay_seconds: 0, max_delay_seconds: 0 };

function pour(response) {
  const block = Buffer.alloc(2 ** 16, ' ');
  const write = () => response.write(block);
  response.on('drain', write);
  write();
}

/** What a service may do in place of answering. */
const FAULTS = {
  'drops the connection': (response) => response.destroy(),
  'gives a 500': (response) => response.writeHead(500).end('{"result":true}'),
  'never answers': () => {},
  'stops halfway': (response) =>
    response.writeHead(200, { 'content-length': 99 }).write('{"result":true}', () => response.destroy()),
  'does not speak HTTP': (response) => response.socket.end('\0\u0001 nonsense\r\n\r\n'),
  'redirects in a circle': (response) => response.writeHead(307, { location: '/again' }).end(),
  'sends a web page': (response) => response.end('<html>Sign in</html>'),
  'never stops sending': pour,
};

/** A loopback service. `asked()` waits until a request has met the present behaviour and is over. */
async function startService(t, answer) {
  let behaviour = answer;
  let served = 0;
  const server = createServer((request, response) => {
    const met = behaviour;
    response.once('close', () => met === behaviour && served++);
    request.resume().once('end', () => met(response));
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  await listen(0);
  t.teardown(stop);
  const { port } = server.address();
  return {
    url: `http://127.0.0.1:${port}`,
    behave: (next = answer) => ([behaviour, served] = [next, 0]),
    asked: () => until(() => served > 0),
    stop,
    restart: () => listen(port),
  };
}

/** Runs `check` under each fault, and then with nothing listening. The service is well again afterwards. */
async function underEachFault(service, check) {
  for (const [name, fault] of Object.entries(FAULTS)) {
    service.behave(fault);
    await check(name, service.asked);
  }
  service.stop();
  await check('is down', () => {});
  service.behave();
  await service.restart();
}

function serviceFlag(service, config) {
  return configFlag({ services: { s: { url: service.url, response_header_timeout_seconds: 1 } }, ...config });
}

t.test('the last good bundle stays in force', async (t) => {
  const service = await startService(t, (response) => response.end(BUNDLE));
  const config = serviceFlag(service, { bundles: { b: { polling: AT_ONCE } }, status: { prometheus: true } });
  const server = await startServer(t, [
    config,
    '--store=memory',
    '--max-bundle-size=1MiB',
    '--ready-timeout=100',
  ]);
  const failure = async () => (await server.request('/v1/status')).json.result.bundles.b.message;
  await underEachFault(service, async (name) => {
    await until(failure);
    const answers = [await server.decide('p/allow', 'ada'), await server.decide('p/allow', 'bo')];
    t.same(answers, [{ result: true }, { result: false }], name);
    service.behave();
    if (name !== 'is down') await until(async () => !(await failure()));
  });
  await until(async () => !(await failure()));
});

t.test('a faulty upstream server never allows', async (t) => {
  const service = await startService(t, (response) => response.end('{"result":true}'));
  const limits = ['--upstream-timeout=1s', '--upstream-max-reply-size=1MiB', '--cache-ttl=0'];
  const server = await startServer(t, [`--upstream=p=${service.url}`, ...limits]);
  await underEachFault(service, async (name) =>
    t.match(await server.decide('p/allow', 1), { result: false, warning: { code: 'failed_closed' } }, name),
  );
  await until(async () => (await server.decide('p/allow', 1)).result);
});

t.test('a faulty key server lets nobody in', async (t) => {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const keys = JSON.stringify({ keys: [publicKey.export({ format: 'jwk' })] });
  const service = await startService(t, (response) => response.end(keys));
  const server = await startServer(t, [`--jwks-url=${service.url}`, '--jwt-issuer=i', '--jwt-audience=a']);
  const claims = { iss: 'i', aud: 'a', sub: 'ada', exp: Date.now() / 1000 + 3600 };
  const token = await new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).sign(privateKey);
  const status = async () => (await server.request('/v1/data/p', { token })).status;
  const warnings = () => server.logs().filter(({ msg }) => /could not fetch signing keys/.test(msg));
  await underEachFault(service, async (name) => {
    const earlier = warnings().length;
    const statuses = new Set();
    await until(async () => statuses.add(await status()) && warnings().length > earlier);
    t.same([...statuses], [401], name);
  });
  t.ok(warnings().some(({ msg }) => /more than 1048576 bytes/.test(msg)));
  await until(async () => (await status()) === 200);
});

t.test('a faulty collector holds up no decision', async (t) => {
  const service = await startService(t, (response) => response.end());
  const config = serviceFlag(service, { decision_logs: { service: 's', reporting: AT_ONCE } });
  const server = await startServer(t, [config, '--store=memory']);
  await underEachFault(service, async (name, asked) => {
    t.hasProp(await server.decide('p', 1), 'decision_id', name);
    await asked();
    service.behave();
    await server.decide('p', 1);
    await asked();
  });
  await service.asked();
});
