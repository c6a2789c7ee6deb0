import { DataVersion } from '../value/data-version.js';
import type { Bundle } from './bundle/bundle.js';
import { hiddenByBundle, mountBundles } from './bundle/mount.js';
import type { ServerFiles } from './load/server-files.js';
import { bindPolicies, type Policies } from './policies.js';
import type { Snapshot } from './snapshot.js';
import type { StoredState } from './store/stored-state.js';
import { replay } from './writes/overlay-entry.js';
import type { Overlay } from './writes/overlay.js';

/** Where policies and data come from, besides the stored data writes. */
export interface Origins {
  readonly files: ServerFiles;
  readonly remoteBundles: readonly Bundle[];
  readonly stored: StoredState;
}

/** A snapshot, with what it takes to make the next one. */
export interface Edition extends Origins {
  readonly policies: Policies;
  readonly snapshot: Snapshot;
  /** About data that is hidden by other data. */
  readonly warnings: readonly string[];
}

/** Puts everything together anew: stored writes lie over files, and bundles over both. */
export function combine(origins: Origins, policies: Policies, overlay: Overlay, previous?: Edition): Edition {
  const { files, remoteBundles } = origins;
  const written = new DataVersion(files.data).edited((editor) => replay(editor, overlay.entries())).root;
  // Deltas change the live data, so that is where an active bundle's data is.
  const withLiveData = (bundle: Bundle): Bundle =>
    previous?.remoteBundles.includes(bundle) ? { ...bundle, data: previous.snapshot.data.root } : bundle;
  const bundles = [...files.bundles, ...remoteBundles.map(withLiveData)];
  const root = mountBundles(written, bundles);
  const data = previous ? previous.snapshot.data.replaced(root) : new DataVersion(root);

  const hidden = overlay.hiddenPaths(files.data);
  const warnings = [
    ...(hidden.length > 0 ? [`writes through the API hide data from files at ${describePaths(hidden)}`] : []),
    ...bundles.flatMap((bundle) =>
      hiddenByBundle(written, bundle).map(
        (path) => `the bundle ${bundle.name} hides other data at /${path.join('/')}`,
      ),
    ),
  ];
  return bind({ ...origins, policies, warnings }, data, previous);
}

export function bind(
  parts: Omit<Edition, 'snapshot'>,
  data: DataVersion,
  previous: Edition | undefined,
): Edition {
  const { files, remoteBundles, stored, policies } = parts;
  const isUnchanged = previous?.policies === policies && previous.snapshot.data === data;
  const snapshot: Snapshot = {
    ...(isUnchanged ? previous.snapshot : bindPolicies(policies, data)),
    revision: (previous?.snapshot.revision ?? 0) + 1,
    bundles: [...files.bundles, ...remoteBundles],
    stored,
  };
  return { ...parts, snapshot };
}

function describePaths(paths: readonly (readonly string[])[]): string {
  const shown = paths.slice(0, 5).map((path) => `/${path.join('/')}`);
  return shown.join(', ') + (paths.length > shown.length ? ` and ${paths.length - shown.length} more` : '');
}
