import { refined, required, section, unsupported, withDefault } from '../../settings/section.js';
import {
  type Declarations,
  SettingsError,
  type SettingsOf,
  type SettingType,
} from '../../settings/setting.js';
import { boolean, integer, listOf, mapOf, scalar, text } from '../../settings/types.js';
import { readVerificationKey, signingAlgorithm } from '../bundle/signing-key.js';
import { delayFields, paceOf } from './pacing.js';
import { MAX_SECONDS, servicesSection } from './service-config.js';

const polling = refined(
  section({ ...delayFields, long_polling_timeout_seconds: integer(1, MAX_SECONDS) }),
  (given) => ({
    ...paceOf(given, { minMs: 60_000, maxMs: 120_000 }),
    longPollSeconds: given.long_polling_timeout_seconds,
  }),
);

export const bundleSection = section({
  service: text('name'),
  resource: text('path'),
  polling: withDefault(polling, polling.read({})),
  persist: boolean,
  signing: section({ keyid: text('name'), scope: text('scope'), exclude_files: listOf(text('pattern')) }),
  size_limit_bytes: integer(1),
  trigger: scalar('periodic', (given) =>
    given === 'periodic' ? given : unsupported('manual triggers').read(given),
  ),
});

export type BundleConfig = ReturnType<typeof bundleSection.read>;

/** Not trimmed, since every byte of a secret counts. */
const keyMaterial: SettingType<string> = {
  read(raw) {
    if (typeof raw !== 'string' || raw === '') throw new SettingsError('expected a key, a secret or a file');
    // Anyone could guess a secret that is the name of its variable.
    if (/^\$\{\w+\}$/.test(raw)) throw new SettingsError('expected a key, but its variable is not set');
    return raw;
  },
};

const key = refined(
  section({
    private_key: unsupported('private keys, which only sign OAuth2 assertions'),
    key: required(keyMaterial),
    algorithm: withDefault(signingAlgorithm, 'RS256'),
    scope: text('scope'),
  }),
  (given) => readVerificationKey(given.key, given.algorithm, given.scope),
);

/** OPA's sections for services, bundles and keys. */
export const remoteSettings = {
  services: {
    name: 'services',
    type: servicesSection,
    fileOnly: true,
    help: 'servers of bundles and collectors of logs',
  },
  remoteBundles: { name: 'bundles', type: mapOf(bundleSection), fileOnly: true, help: 'bundles to download' },
  keys: {
    name: 'keys',
    type: mapOf(key),
    fileOnly: true,
    help: 'keys for the signatures of downloaded bundles',
  },
  persistenceDirectory: {
    name: 'persistence-directory',
    type: text('folder'),
    default: '.opa',
    help: 'where downloaded bundles with `persist` are kept',
  },
  readyTimeoutSeconds: {
    name: 'ready-timeout',
    type: integer(-MAX_SECONDS, MAX_SECONDS),
    default: '0',
    help: 'seconds to wait for every remote bundle before listening; start-up fails after that',
  },
} satisfies Declarations;

export type RemoteSettings = SettingsOf<typeof remoteSettings>;
