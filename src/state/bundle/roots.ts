import { overlap } from '../../value/path.js';
import { isPlainObject, type Value } from '../../value/value.js';
import type { Bundle } from './bundle.js';

type Path = readonly (string | number)[];

/** The bundle with a root above, at or below a path. */
export function ownerOf(path: Path, bundles: readonly Bundle[]): Bundle | undefined {
  return bundles.find(({ manifest }) => manifest.roots.some((root) => overlap(root, path)));
}

export function describeRoots(roots: readonly Path[]): string {
  return JSON.stringify(roots.map((root) => root.join('/')));
}

/** The first path in `data` that lies neither within a root nor on the way to one. */
export function findStrayData(
  data: Value,
  roots: readonly Path[],
  path: string[] = [],
): string[] | undefined {
  if (roots.some((root) => root.length === path.length)) return undefined;
  if (!isPlainObject(data) || (roots.length === 0 && path.length > 0)) return path;
  for (const key of Object.keys(data)) {
    const onward = roots.filter((root) => root[path.length] === key);
    const stray = findStrayData(data[key]!, onward, [...path, key]);
    if (stray) return stray;
  }
  return undefined;
}
