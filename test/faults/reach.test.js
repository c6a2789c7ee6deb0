import { join } from 'node:path';
import t from 'tap';
import { configFlag } from '../support/collector.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';
import { certificate, keyPem } from '../support/x509.js';

const { pem, key } = certificate('postern');
const folder = folderWith({ 'client.pem': pem, 'client.key': keyPem(key) });
const [cert, privateKey] = [join(folder, 'client.pem'), join(folder, 'client.key')];
const url = 'https://127.0.0.1:1';
const services = { s: { url, credentials: { client_tls: { cert, private_key: privateKey } } } };
const policy = folderWith({ 'p.rego': 'package p\nreply := http.send(input)' });
const server = await startServer(t, [
  configFlag({ services }),
  '--store=memory',
  '--allow-net=127.0.0.1',
  policy,
]);

t.test('an ad-hoc query cannot look up a name', async (t) => {
  const reply = await server.request('/v1/query', { body: { query: 'net.lookup_ip_addr("127.0.0.1")' } });
  t.match(reply, { status: 400, text: /unsafe built-in.*net.lookup_ip_addr/ });
});

t.test('a policy cannot pose as the server to its services', async (t) => {
  const input = { method: 'GET', url, tls_client_cert_file: cert, tls_client_key_file: privateKey };
  const reply = await server.request('/v1/data/p/reply?strict-builtin-errors', { body: { input } });
  t.match(reply.text, /server's own key/);
});
