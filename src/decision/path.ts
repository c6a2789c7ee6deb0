import { SettingsError } from '../settings/setting.js';
import { scalar } from '../settings/types.js';
import { splitPath, startsWith } from '../value/path.js';

export type Path = readonly string[];

export function printPath(path: Path): string {
  return `/${path.join('/')}`;
}

/** A path under `data` as a setting writes it: `a/b` or `/a/b`, and `/` for the root. */
export function parsePath(text: string): Path {
  if (text === '') throw new SettingsError('expected a path such as authz/allow, or / for every path');
  if (/^\/?v[01]\/data(\/|$)|^data\./.test(text) || text.includes('*'))
    throw new SettingsError('expected a plain path under data, such as authz/allow');
  return splitPath(text);
}

/** The type of a setting that names one document. */
export const decisionPath = scalar('path', (given) => {
  const path = parsePath(given);
  if (path.length === 0) throw new SettingsError('expected a path beneath the root, such as authz/allow');
  return path;
});

/** The entry whose path is the longest prefix of `path`. */
export function closestAbove<Entry extends { readonly path: Path }>(
  entries: readonly Entry[],
  path: Path,
): Entry | undefined {
  let closest: Entry | undefined;
  for (const entry of entries) {
    if (entry.path.length > (closest?.path.length ?? -1) && startsWith(path, entry.path)) closest = entry;
  }
  return closest;
}
