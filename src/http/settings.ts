import type { AuthSettings } from '../auth/settings.js';
import { decisionPath } from '../decision/path.js';
import { type Declarations, SettingsError, type SettingsOf } from '../settings/setting.js';
import {
  byteSize,
  duration,
  integer,
  listOf,
  oneOf,
  scalar,
  text,
  toggle,
  timeout,
} from '../settings/types.js';
import { parseAddress } from './address.js';
import { cipherSuite } from './cipher-suites.js';
import { serverSection } from './server-section.js';

const fileMode = scalar('octal', (given) => {
  const digits = /^(?:0o?)?([0-7]{3})$/.exec(given)?.[1];
  if (digits === undefined) throw new SettingsError('expected three octal digits, such as 660');
  return Number.parseInt(digits, 8);
});

const baseUrl = scalar('url', (given) => {
  if (!/^https?:\/\/[^?#@]+$/.test(given) || !URL.canParse(given))
    throw new SettingsError('expected a URL with no query or credentials, such as https://pdp.example.com');
  return given.replace(/\/$/, '');
});

export const listenSettings = {
  addresses: {
    name: 'addr',
    short: 'a',
    type: listOf(scalar('address', parseAddress)),
    default: 'localhost:8181',
    help: 'where to listen: HOST:PORT, :PORT or unix:///path',
  },
  diagnosticAddresses: {
    name: 'diagnostic-addr',
    type: listOf(scalar('address', parseAddress)),
    help: 'where to serve only /health and /metrics',
  },
  processCount: {
    name: 'workers',
    type: integer(1, 256),
    default: '1',
    help: 'processes that serve behind the same addresses',
  },
  acceptsH2c: { name: 'h2c', type: toggle, help: 'also take HTTP/2 on the addresses without TLS' },
  socketMode: {
    name: 'unix-socket-perm',
    type: fileMode,
    default: '755',
    help: 'mode of the socket files; connecting needs write permission',
  },
  tlsCertFile: { name: 'tls-cert-file', type: text('file'), help: 'certificate chain for HTTPS, as PEM' },
  tlsKeyFile: { name: 'tls-private-key-file', type: text('file'), help: 'private key for HTTPS, as PEM' },
  tlsCaCertFile: {
    name: 'tls-ca-cert-file',
    type: text('file'),
    help: 'the authorities of client certificates, as PEM, for --authentication=tls',
  },
  tlsRefreshMs: {
    name: 'tls-cert-refresh-period',
    type: duration,
    default: '0',
    help: 'read the certificate files again this often; with 0, only on SIGHUP',
  },
  cipherSuites: {
    name: 'tls-cipher-suites',
    type: listOf(cipherSuite),
    help: 'the suites that TLS 1.2 may use, by their IANA names',
  },
  minTlsVersion: {
    name: 'min-tls-version',
    type: oneOf('1.2', '1.3'),
    default: '1.2',
    help: 'oldest version of TLS to accept',
  },
  clientTimeoutMs: {
    name: 'client-timeout',
    type: timeout,
    default: '30s',
    help: 'how long a client may take over its headers or each MiB of a body, or leave a reply unread',
  },
  shutdownWaitSeconds: {
    name: 'shutdown-wait-period',
    type: integer(0, 86_400),
    default: '0',
    help: 'seconds to go on serving after SIGTERM',
  },
  shutdownGraceSeconds: {
    name: 'shutdown-grace-period',
    type: integer(0, 86_400),
    default: '10',
    help: 'seconds that requests in flight get to finish',
  },
} satisfies Declarations;

export const apiSettings = {
  maxBodyBytes: {
    name: 'max-body-size',
    type: byteSize,
    default: '64MiB',
    help: 'largest body of an evaluation, after inflation',
  },
  maxYamlBodyBytes: {
    name: 'max-yaml-body-size',
    type: byteSize,
    default: '1MiB',
    help: 'largest body in YAML, which takes far more time and memory to read than JSON',
  },
  maxInFlightBytes: {
    name: 'max-in-flight-size',
    type: byteSize,
    default: '256MiB',
    help: 'most memory for all the large bodies and replies in flight',
  },
  maxBatchItems: {
    name: 'max-batch-items',
    type: integer(1),
    default: '10000',
    help: 'most inputs or AuthZEN evaluations in one request',
  },
  batchTimeoutMs: {
    name: 'batch-timeout',
    type: timeout,
    default: '30s',
    help: 'the items of a batch that have not started by then fail',
  },
  defaultDecision: {
    name: 'default-decision',
    type: decisionPath,
    default: '/system/main',
    help: 'the path that POST / evaluates',
  },
  authzenPath: {
    name: 'authzen-path',
    type: decisionPath,
    default: 'authzen/allow',
    help: 'the path that AuthZEN requests evaluate',
  },
  authzenUrl: {
    name: 'authzen-url',
    type: baseUrl,
    help: "the server's public URL, for AuthZEN's metadata behind a proxy",
  },
  serverSection: {
    name: 'server',
    type: serverSection,
    fileOnly: true,
    help: "OPA's limits on bodies, compression of replies and buckets of metrics",
  },
  console: {
    name: 'console',
    type: toggle,
    default: 'true',
    help: 'serve the console at /, and keep the latest decisions for it',
  },
  httpShortcut: {
    name: 'http-shortcut',
    type: toggle,
    default: 'true',
    help: 'answer plain requests for a decision straight from the socket',
  },
  requestLogLevel: {
    name: 'log-level-request',
    type: oneOf('debug', 'info', 'error', 'off'),
    default: 'info',
    help: 'level at which each request is logged',
  },
} satisfies Declarations;

export type ListenSettings = SettingsOf<typeof listenSettings> & Pick<AuthSettings, 'authentication'>;
export type ApiSettings = SettingsOf<typeof apiSettings> & Pick<ListenSettings, 'clientTimeoutMs'>;
