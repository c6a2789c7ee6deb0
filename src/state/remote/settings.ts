import { refined, required, section, unsupported, withDefault } from '../../settings/section.js';
import {
  type Declarations,
  SettingsError,
  type SettingsOf,
  type SettingType,
} from '../../settings/setting.js';
import { integer, listOf, mapOf, scalar, text, toggle } from '../../settings/types.js';
import { readVerificationKey, signingAlgorithm } from '../bundle/signing-key.js';
import { MAX_SECONDS, servicesSection } from './service-config.js';

const seconds = integer(0, MAX_SECONDS);

const polling = refined(
  section({
    min_delay_seconds: seconds,
    max_delay_seconds: seconds,
    long_polling_timeout_seconds: integer(1, MAX_SECONDS),
  }),
  ({ min_delay_seconds: min, max_delay_seconds: max, long_polling_timeout_seconds: longPollSeconds }) => {
    if ((min === undefined) !== (max === undefined))
      throw new SettingsError('expected both min_delay_seconds and max_delay_seconds, or neither');
    const [minMs, maxMs] = [(min ?? 60) * 1000, (max ?? 120) * 1000];
    if (maxMs < minMs) throw new SettingsError('max_delay_seconds is less than min_delay_seconds');
    return { minMs, maxMs, longPollSeconds };
  },
);

export const bundleSection = section({
  service: text('name'),
  resource: text('path'),
  polling: withDefault(polling, polling.read({})),
  persist: toggle,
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
