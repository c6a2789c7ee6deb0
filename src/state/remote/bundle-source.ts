import { SettingsError } from '../../settings/setting.js';
import { didYouMean } from '../../settings/suggest.js';
import type { SignaturePolicy } from '../bundle/signature.js';
import { parseLoadPath } from '../load/load-path.js';
import type { LoadSettings } from '../load/settings.js';
import { persistedPath } from './persistence.js';
import { ServiceClient } from './service-client.js';
import { plainService } from './service-config.js';
import { type BundleConfig, bundleSection, type RemoteSettings } from './settings.js';

/** One entry of `bundles`, with its references resolved. */
export interface BundleSource {
  readonly name: string;
  readonly origin: { readonly client: ServiceClient; readonly resource: string } | { readonly file: string };
  readonly polling: BundleConfig['polling'];
  readonly signatures: SignaturePolicy;
  readonly persistedAt: string | undefined;
  readonly limits: LoadSettings;
  /** For each file in the archive. */
  readonly maxFileSize: number;
}

export function isBundleUrl(path: string): boolean {
  return /^https?:\/\//.test(path);
}

/** The bundles of the config file, then those whose URLs are on the command line. */
export function bundleSources(
  urls: readonly string[],
  settings: RemoteSettings & LoadSettings,
): BundleSource[] {
  const clients = new Map([...settings.services].map(([name, config]) => [name, new ServiceClient(config)]));
  const configs = new Map(settings.remoteBundles);
  for (const [at, given] of urls.entries()) {
    const name = `cli${at + 1}`;
    const { href, pathname, search } = plainService(given).url;
    clients.set(name, new ServiceClient(plainService(new URL('/', href).href)));
    configs.set(name, bundleSection.read({ service: name, resource: pathname + search, persist: 'true' }));
  }
  return [...configs].map(([name, config]) => ({
    name,
    origin: originOf(name, config, clients),
    polling: config.polling,
    signatures: signaturePolicy(name, config, settings),
    persistedAt: config.persist ? persistedPath(settings.persistenceDirectory, name) : undefined,
    limits: settings,
    maxFileSize: config.size_limit_bytes ?? Infinity,
  }));
}

function originOf(
  name: string,
  config: BundleConfig,
  clients: ReadonlyMap<string, ServiceClient>,
): BundleSource['origin'] {
  const { resource = `bundles/${name}`, service = clients.keys().next().value } = config;
  if (resource.startsWith('file://')) return { file: parseLoadPath(resource).path };
  if (service === undefined) throw new SettingsError(`the bundle ${name} needs an entry under services`);
  const client = clients.get(service);
  if (client) return { client, resource };
  throw new SettingsError(
    `the bundle ${name} names an unknown service, ${service}${didYouMean(service, clients.keys())}`,
  );
}

function signaturePolicy(name: string, { signing }: BundleConfig, { keys }: RemoteSettings): SignaturePolicy {
  const keyId = signing?.keyid;
  if (keyId !== undefined && !keys.has(keyId))
    throw new SettingsError(
      `the bundle ${name} names an unknown key, ${keyId}${didYouMean(keyId, keys.keys())}`,
    );
  if (signing && keys.size === 0)
    throw new SettingsError(`the bundle ${name} has signing, but there are no keys`);
  return {
    isRequired: signing !== undefined,
    keys,
    keyId,
    scope: signing?.scope,
    excludedFiles: signing?.exclude_files ?? [],
  };
}
