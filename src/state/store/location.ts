import { SettingsError, type SettingType } from '../../settings/setting.js';
import { scalar } from '../../settings/types.js';
import { MemoryStore } from './memory-store.js';
import { DatabaseUrl } from './postgres/database-url.js';
import { PostgresStore } from './postgres/postgres-store.js';
import { SqliteStore } from './sqlite-store.js';
import type { Store } from './store.js';

export type StoreLocation =
  | { readonly kind: 'memory' }
  | { readonly kind: 'sqlite'; readonly path: string }
  | { readonly kind: 'postgres'; readonly database: DatabaseUrl };

export const storeLocation: SettingType<StoreLocation> = scalar(
  'memory|sqlite:FILE|postgres://…',
  (given) => {
    if (given === 'memory' || given === 'sqlite::memory:') return { kind: 'memory' };
    if (/^postgres(ql)?:/.test(given)) return { kind: 'postgres', database: new DatabaseUrl(given) };
    const path = /^sqlite:(?:\/\/)?(.+)$/.exec(given)?.[1];
    if (path === undefined) throw new SettingsError('expected memory, sqlite:FILE or postgres://…');
    return { kind: 'sqlite', path };
  },
);

export function openStore(location: StoreLocation): Store {
  if (location.kind === 'postgres') return new PostgresStore(location.database);
  return location.kind === 'memory' ? new MemoryStore() : new SqliteStore(location.path);
}
