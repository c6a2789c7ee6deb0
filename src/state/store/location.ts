import { SettingsError, type SettingType } from '../../settings/setting.js';
import { scalar } from '../../settings/types.js';
import { MemoryStore } from './memory-store.js';
import { SqliteStore } from './sqlite-store.js';
import type { Store } from './store.js';

export type StoreLocation = { readonly kind: 'memory' } | { readonly kind: 'sqlite'; readonly path: string };

export const storeLocation: SettingType<StoreLocation> = scalar('memory|sqlite:FILE', (given) => {
  if (given === 'memory' || given === 'sqlite::memory:') return { kind: 'memory' };
  const path = /^sqlite:(?:\/\/)?(.+)$/.exec(given)?.[1];
  if (path === undefined) throw new SettingsError('expected memory or sqlite:FILE');
  return { kind: 'sqlite', path };
});

export function openStore(location: StoreLocation): Store {
  return location.kind === 'memory' ? new MemoryStore() : new SqliteStore(location.path);
}
