import { mkdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { VARIABLE_REFERENCE } from '../settings/config.js';
import { refined, required, section, unsupported } from '../settings/section.js';
import {
  type Declarations,
  entryOf,
  isMapping,
  type RawMapping,
  type RawValue,
  SettingsError,
  type SettingsOf,
  type SettingType,
} from '../settings/setting.js';
import { boolean, integer, mapOf, text } from '../settings/types.js';
import type { Log } from '../state/log.js';
import { messageOf } from '../value/errors.js';

/** Tunes something that Postern does not have, and changes no answer. */
const tuning: SettingType<undefined> = { read: () => undefined };

const compatible = { fileOnly: true, hidden: true };

/** Sections of OPA's config file that no part of Postern reads as they are. */
export const opaSections = {
  caching: {
    ...compatible,
    name: 'caching',
    type: section({
      inter_query_builtin_cache: section({
        max_size_bytes: integer(0),
        forced_eviction_threshold_percentage: tuning,
        stale_entry_eviction_period_seconds: tuning,
      }),
      inter_query_builtin_value_cache: tuning,
    }),
    help: 'sets --http-send-cache-size',
  },
  storage: {
    ...compatible,
    name: 'storage',
    type: section({
      disk: section({
        directory: required(text('folder')),
        auto_create: boolean,
        partitions: tuning,
        badger: tuning,
      }),
    }),
    help: 'sets --store',
  },
  wantsBuiltinResults: { ...compatible, name: 'nd-builtin-cache', type: boolean, help: 'has no effect' },
  plugins: { ...compatible, name: 'plugins', type: mapOf(unsupported('plugins')), help: 'is not supported' },
  metricsExport: {
    ...compatible,
    name: 'metrics-export',
    type: refined({ read: (raw) => entryOf(raw, 'type') }, (type) =>
      type ? unsupported('pushing metrics over OTLP: scrape /metrics').read(type) : undefined,
    ),
    help: 'is not supported',
  },
} satisfies Declarations;

/** Adds the keys of Postern's that OPA's sections stand for, unless the file has them too. */
export function translateOpaConfig(config: RawMapping): RawMapping {
  const cacheSize = entryOf(config, 'caching', 'inter_query_builtin_cache', 'max_size_bytes');
  const directory = entryOf(config, 'storage', 'disk', 'directory');
  return {
    ...(cacheSize !== null && cacheSize !== '0' && { http_send_cache_size: cacheSize }),
    ...(typeof directory === 'string' && { store: `sqlite:${join(directory, 'postern.db')}` }),
    ...withoutSingleBundle(config),
  };
}

/** Before `bundles`, OPA had a section `bundle`. Here that key is a switch. */
function withoutSingleBundle(config: RawMapping): RawMapping {
  const { bundle = null, ...others } = config;
  if (!isMapping(bundle)) return config;
  const { name, prefix = 'bundles', ...source } = bundle;
  if (typeof name !== 'string' || typeof prefix !== 'string' || others.bundles)
    throw new SettingsError('the section bundle needs a name, and cannot stand beside bundles');
  return { ...others, bundles: { [name]: { ...source, resource: posix.join(prefix, name) } } };
}

/** Does what the sections ask before anything is loaded, and says where they will not do all that they did in OPA. */
export function heedOpaSections(
  settings: SettingsOf<typeof opaSections>,
  config: RawMapping,
  log: Log,
): void {
  const disk = settings.storage?.disk;
  try {
    if (disk?.auto_create) mkdirSync(disk.directory, { recursive: true });
  } catch (error) {
    throw new SettingsError(`storage.disk.directory: ${messageOf(error)}`);
  }
  if (disk) log.warn('storage.disk is kept in SQLite: what OPA wrote to that folder is not read.');
  if (settings.wantsBuiltinResults)
    log.warn('nd_builtin_cache has no effect: the decision log only marks a decision as nondeterministic.');
  for (const key of Object.keys(config).filter((name) => hasReference(config[name]!)))
    log.warn(`The setting ${key} refers to a variable that is not set.`);
}

function hasReference(raw: RawValue): boolean {
  return typeof raw === 'string'
    ? raw.search(VARIABLE_REFERENCE) >= 0
    : Object.values(raw ?? {}).some(hasReference);
}
