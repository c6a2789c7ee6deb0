import { lookupPath } from '../../value/lookup.js';
import { ownValue, setOwn } from '../../value/object.js';
import { overlap } from '../../value/path.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import type { Problems } from '../load/problems.js';
import type { Bundle } from './bundle.js';
import { describeRoots } from './roots.js';

export const MANIFESTS_PATH = ['system', 'bundles'] as const;

export function checkOverlaps(bundles: readonly Bundle[], problems: Problems): void {
  for (const [at, bundle] of bundles.entries()) {
    for (const other of bundles.slice(0, at)) {
      if (!bundle.manifest.roots.some((root) => other.manifest.roots.some((rival) => overlap(root, rival))))
        continue;
      const [ours, theirs] = [describeRoots(bundle.manifest.roots), describeRoots(other.manifest.roots)];
      problems.add(bundle.name, `its manifest roots ${ours} overlap the roots ${theirs} of ${other.name}`);
    }
  }
}

/** `data` with each bundle's roots replaced by that bundle's data, and the manifests under `system.bundles`. */
export function mountBundles(data: PlainObject, bundles: readonly Bundle[]): PlainObject {
  let root = data;
  const copies = new Set<PlainObject>();
  const mount = (path: readonly string[], value: Value | undefined): void => {
    root = withValueAt(root, path, value, copies) as PlainObject;
  };
  const manifests: PlainObject = {};
  for (const bundle of bundles) {
    for (const path of bundle.manifest.roots) mount(path, lookupPath(bundle.data, path));
    if (!bundle.manifest.isRootless) setOwn(manifests, bundle.name, describeBundle(bundle));
  }
  if (Object.keys(manifests).length > 0) mount(MANIFESTS_PATH, manifests);
  return root;
}

export function describeBundle({ etag, manifest }: Bundle): PlainObject {
  return { etag, manifest: manifest.document };
}

/** The roots at which a bundle hides what is in `data`. */
export function hiddenByBundle(data: PlainObject, bundle: Bundle): (readonly string[])[] {
  return bundle.manifest.roots.filter((root) =>
    root.length === 0 ? Object.keys(data).length > 0 : lookupPath(data, root) !== undefined,
  );
}

/** Changes only `copies`, which are the objects that it has made itself. */
function withValueAt(
  node: Value | undefined,
  path: readonly string[],
  value: Value | undefined,
  copies: Set<PlainObject>,
): Value | undefined {
  const [key, ...rest] = path;
  if (key === undefined) return value;
  const object = isPlainObject(node) ? node : {};
  const child = withValueAt(ownValue(object, key), rest, value, copies);
  if (child === ownValue(object, key)) return node;
  const copy = copies.has(object) ? object : { ...object };
  copies.add(copy);
  if (child === undefined) delete copy[key];
  else setOwn(copy, key, child);
  return copy;
}
