import type { Edit } from '../../value/data-draft.js';
import { printJson } from '../../value/print-json.js';
import type { PlainObject } from '../../value/value.js';
import type { Bundle, DeltaOperation } from '../bundle/bundle.js';
import type { Manifest } from '../bundle/manifest.js';
import { describeBundle, MANIFESTS_PATH } from '../bundle/mount.js';
import { bind, type Edition } from '../edition.js';
import { FileFault } from '../load/problems.js';
import type { Snapshot } from '../snapshot.js';
import type { State } from '../state.js';
import { editForPatch, editsForPut, follow } from '../writes/operations.js';

/** Puts a downloaded bundle in force, in place of the one with its name. If it rejects, that one stays. */
export function activate(state: State, bundle: Bundle): Promise<Snapshot> {
  const { delta } = bundle;
  if (delta) return state.amend((edition) => withDelta(edition, bundle, delta));
  return state.replace(({ remoteBundles }) => ({
    remoteBundles: [...remoteBundles.filter(({ name }) => name !== bundle.name), bundle],
  }));
}

function withDelta(
  edition: Edition,
  { name, manifest, etag }: Bundle,
  operations: readonly DeltaOperation[],
): Edition {
  const active = edition.remoteBundles.find((bundle) => bundle.name === name);
  if (!active) throw new FileFault('a delta bundle came before any snapshot bundle');
  if (shapeOf(manifest) !== shapeOf(active.manifest))
    throw new FileFault("a delta bundle cannot change the manifest's roots or wasm entries");
  const updated = { ...active, manifest, etag, data: {} };
  const data = edition.snapshot.data.edited(({ root, apply }) => {
    for (const operation of operations) editsFor(root(), operation).forEach(apply);
    editsForPut(root(), [...MANIFESTS_PATH, name], describeBundle(updated)).forEach(apply);
  });
  const remoteBundles = edition.remoteBundles.map((bundle) => (bundle === active ? updated : bundle));
  return bind({ ...edition, remoteBundles }, data, edition);
}

function shapeOf({ roots, document }: Manifest): string {
  return printJson([roots.map((root) => root.join('/')).toSorted(), document.wasm ?? []]);
}

function editsFor(root: PlainObject, { op, path, value }: DeltaOperation): Edit[] {
  if (op !== 'upsert') return [editForPatch(root, { op, path, value })];
  const hasParent = follow(root, path).found.length >= path.length - 1;
  return hasParent ? [editForPatch(root, { op: 'add', path, value })] : editsForPut(root, path, value);
}
