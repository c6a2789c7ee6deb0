import { join } from 'node:path';
import t from 'tap';
import { accessPolicy } from '../support/access.js';
import { loopbackCertificate } from '../support/x509.js';
import { startServer } from '../support/server.js';
import { folderWith, until, writeFiles } from '../support/state.js';

const tlsFlags = (folder) => [
  `--tls-cert-file=${join(folder, 'cert')}`,
  `--tls-private-key-file=${join(folder, 'key')}`,
];

/** The status of a request on a new connection, or `untrusted`. */
const outcomeOf = (server, path, { cert }, token) =>
  server.request(path, { ca: cert, token, agent: false }).then(
    ({ status }) => status,
    () => 'untrusted',
  );

t.test('SIGHUP reloads the certificate, the tokens and the access policy', async (t) => {
  const [first, second] = [loopbackCertificate(), loopbackCertificate()];
  const folder = folderWith({
    ...first,
    tokens: { ann: 'old' },
    'access.yaml': accessPolicy({ ann: ['read'] }),
  });
  const server = await startServer(t, [
    ...tlsFlags(folder),
    `--tokens-file=${join(folder, 'tokens')}`,
    `--access-policy=${join(folder, 'access.yaml')}`,
  ]);
  const reloads = () => server.logs().filter(({ msg }) => msg === 'Reload finished.');
  async function reload(files) {
    const before = reloads().length;
    writeFiles(folder, files);
    process.kill(server.pid, 'SIGHUP');
    await until(() => reloads().length > before);
    return reloads().at(-1).failed;
  }
  const outcomes = () =>
    Promise.all(
      [
        [first, 'old'],
        [second, 'old'],
        [second, 'new'],
      ].map((caller) => outcomeOf(server, '/v1/config', ...caller)),
    );

  t.strictSame(await outcomes(), [403, 'untrusted', 'untrusted']);
  t.strictSame(
    await reload({ ...second, tokens: { ann: 'new' }, 'access.yaml': accessPolicy({ ann: ['export'] }) }),
    [],
  );
  t.strictSame(await outcomes(), ['untrusted', 401, 200]);
  t.strictSame(await reload({ key: first.key, tokens: '', 'access.yaml': 'rules: [' }), [
    'certificates',
    'tokens',
    'policies',
  ]);
  t.strictSame(await outcomes(), ['untrusted', 401, 200], 'bad files change nothing');
  t.strictSame(await reload({ tokens: { ann: 'old' } }), ['certificates', 'policies']);
  t.strictSame(await outcomes(), ['untrusted', 200, 401], 'a bad file does not hold up a revocation');
});

t.test('a refresh period needs no signal, and keeps the choice of suites', async (t) => {
  const [first, second] = [loopbackCertificate(), loopbackCertificate()];
  const folder = folderWith(first);
  const suites =
    '--tls-cipher-suites=TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256';
  const server = await startServer(t, [...tlsFlags(folder), '--tls-cert-refresh-period=50ms', suites]);
  writeFiles(folder, second);
  await until(async () => (await outcomeOf(server, '/health', second)) === 200);
  const offering = (ciphers, maxVersion = 'TLSv1.2') =>
    server.request('/health', { ca: second.cert, agent: false, ciphers, maxVersion });
  await t.resolves(offering('ECDHE-ECDSA-AES256-GCM-SHA384'));
  await t.resolves(offering('ECDHE-ECDSA-CHACHA20-POLY1305'));
  await t.resolves(offering('TLS_AES_128_GCM_SHA256', 'TLSv1.3'));
  await t.rejects(offering('ECDHE-ECDSA-AES128-GCM-SHA256'));
});
