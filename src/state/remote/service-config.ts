import { validateHeaderName, validateHeaderValue } from 'node:http';
import { only, refined, required, section, unsupported, withDefault } from '../../settings/section.js';
import { type RawValue, SettingsError, type SettingType } from '../../settings/setting.js';
import { anyText, boolean, integer, listOf, mapOf, scalar, text } from '../../settings/types.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
/** Timers cannot wait much longer. */
export const MAX_SECONDS = 2_000_000;

const file = text('file');

const httpUrl = scalar('url', (given) => {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new SettingsError('expected an http or https URL');
});

const headers = withDefault(
  refined(mapOf(anyText), (given): Readonly<Record<string, string>> => {
    for (const [name, value] of given) {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    }
    return Object.fromEntries([...given].map(([name, value]) => [name.toLowerCase(), value]));
  }),
  {},
);

const bearer = refined(
  section({ token: text('token'), token_path: file, scheme: withDefault(text('scheme'), 'Bearer') }),
  (given) => {
    if ((given.token === undefined) !== (given.token_path === undefined)) return given;
    throw new SettingsError('expected either token or token_path');
  },
);

const signedAssertions = unsupported('OAuth2 with signed assertions');
const cloudCredentials = unsupported('the credentials of cloud vendors');

const oauth2 = section({
  token_url: required(
    refined(httpUrl, (url) => {
      if (url.protocol === 'https:' || LOOPBACK.test(url.hostname)) return url;
      throw new SettingsError('expected an https URL');
    }),
  ),
  client_id: required(text('id')),
  client_secret: required(text('secret')),
  scopes: listOf(text('scope')),
  grant_type: only('client_credentials', 'grants other than client_credentials'),
  additional_headers: headers,
  additional_parameters: mapOf(anyText),
});

const OAUTH2_EXTENSIONS = [
  'signing_key',
  'client_assertion',
  'client_assertion_path',
  'aws_kms',
  'azure_keyvault',
];

const trust = { ca_cert: file, system_ca_required: boolean };

const credentials = section({
  bearer,
  oauth2: {
    read: (raw: RawValue) =>
      OAUTH2_EXTENSIONS.some((key) => Object.hasOwn(raw as object, key))
        ? signedAssertions.read(raw)
        : oauth2.read(raw),
  },
  client_tls: section({
    cert: required(file),
    private_key: required(file),
    private_key_passphrase: text('passphrase'),
    // The files are read for every connection.
    cert_reread_interval_seconds: integer(0),
    ...trust,
  }),
  s3_signing: cloudCredentials,
  gcp_metadata: cloudCredentials,
  azure_managed_identity: cloudCredentials,
  plugin: unsupported('credential plugins'),
});

const service = refined(
  section({
    name: text('name'),
    type: only('rest', 'OCI registries'),
    url: required(httpUrl),
    headers,
    response_header_timeout_seconds: withDefault(integer(0, MAX_SECONDS), 10),
    allow_insecure_tls: boolean,
    tls: section(trust),
    credentials,
  }),
  (given) => {
    if (given.credentials?.bearer && given.credentials.oauth2)
      throw new SettingsError('credentials: expected bearer or oauth2, not both');
    return given;
  },
);

export type ServiceConfig = ReturnType<typeof service.read>;
export type OAuth2Config = ReturnType<typeof oauth2.read>;

export function plainService(url: string): ServiceConfig {
  return service.read({ url });
}

/** A mapping by name, or a list of entries that each have a `name`. */
export const servicesSection = {
  unset: new Map(),
  read(raw: RawValue): ReadonlyMap<string, ServiceConfig> {
    if (!Array.isArray(raw)) return mapOf(service).read(raw);
    const services = new Map(
      listOf(service)
        .read(raw)
        .map((each) => [each.name ?? '', each]),
    );
    if (services.has('') || services.size < raw.length)
      throw new SettingsError('each service needs a name of its own');
    return services;
  },
} satisfies SettingType<ReadonlyMap<string, ServiceConfig>>;

/** What must never show in a log or in `opa.runtime()`. */
export function secretsOf(config: ServiceConfig): string[] {
  return [
    config.url.password,
    config.headers.authorization?.split(' ').at(-1),
    config.credentials?.bearer?.token,
    config.credentials?.oauth2?.client_secret,
    config.credentials?.client_tls?.private_key_passphrase,
  ].flatMap((secret) => secret || []);
}
