import { WasmLoadError } from '../../engines/wasm/wasm-engine.js';
import { CompileError } from '../../rego/errors.js';
import type { DataEditor, TextEdit } from '../../value/data-version.js';
import { isPlainObject, type Value } from '../../value/value.js';
import type { Bundle } from '../bundle/bundle.js';
import { MANIFESTS_PATH } from '../bundle/mount.js';
import { overlap, ownerOf } from '../bundle/roots.js';
import type { Snapshot } from '../snapshot.js';
import type { State } from '../state.js';
import { editForDelete, editForPatch, editsForPut, follow } from './operations.js';
import { overlayChanges } from './overlay-changes.js';
import { readPatch } from './patch.js';
import { WriteError } from './write-error.js';

// Paths are decoded segments. Each function takes over the values that it is given, resolves once the write is
// durable and in force, and rejects with a `WriteError` or a `StoreError`.

/** With `onlyIfAbsent`, as for `If-None-Match: *`, resolves to `undefined` if there is a document already. */
export async function putData(
  state: State,
  path: readonly string[],
  value: Value,
  { onlyIfAbsent = false }: { onlyIfAbsent?: boolean } = {},
): Promise<Snapshot | undefined> {
  let isSkipped = false;
  const snapshot = await writeData(state, [{ path, value }], ({ root, apply }) => {
    isSkipped = onlyIfAbsent && follow(root(), path).found.length === path.length;
    if (isSkipped) return [];
    const edits = editsForPut(root(), path, value).map(apply);
    return isWithinArray(edits[0]!) ? edits : edits.slice(-1);
  });
  return isSkipped ? undefined : snapshot;
}

/** `patch` is the parsed body: a JSON Patch with paths relative to `path`. */
export async function patchData(state: State, path: readonly string[], patch: Value): Promise<Snapshot> {
  const operations = readPatch(path, patch);
  return writeData(state, operations, ({ root, apply }) =>
    operations.map((operation) => apply(editForPatch(root(), operation))),
  );
}

export function deleteData(state: State, path: readonly string[]): Promise<Snapshot> {
  return writeData(state, [{ path, value: null }], ({ root, apply }) => [apply(editForDelete(root(), path))]);
}

export function refuseIfOwned(path: readonly string[], bundles: readonly Bundle[]): void {
  const owner = ownerOf(path, bundles);
  if (!owner) return;
  const message =
    path.length === 0
      ? "can't write to document root with bundle roots configured"
      : `path ${path.join('/')} is owned by bundle ${JSON.stringify(owner.name)}`;
  throw new WriteError('invalid_parameter', message);
}

/** `edit` returns the edits that are to be stored. */
async function writeData(
  state: State,
  targets: readonly { path: readonly string[]; value: Value }[],
  edit: (editor: DataEditor) => TextEdit[],
): Promise<Snapshot> {
  const { maxDepth } = state.settings;
  if (targets.some(({ path, value }) => nestsDeeperThan(value, maxDepth - path.length)))
    throw new WriteError('invalid_parameter', `data would nest deeper than ${maxDepth} levels (--max-depth)`);
  try {
    return await state.commit(({ snapshot, files }, overlay) => {
      for (const { path } of targets) {
        refuseIfOwned(path, snapshot.bundles);
        if (overlap(path, MANIFESTS_PATH) && snapshot.bundles.some(({ manifest }) => !manifest.isRootless))
          throw new WriteError('invalid_parameter', `path ${path.join('/')} holds the manifests of bundles`);
      }
      let edits: TextEdit[] = [];
      const data = snapshot.data.edited((editor) => (edits = edit(editor)));
      return { data, changes: overlayChanges(overlay, files.data, { edits, data: data.root }) };
    });
  } catch (error) {
    const isRefusal = error instanceof CompileError || error instanceof WasmLoadError;
    throw isRefusal ? new WriteError('invalid_parameter', error.message) : error;
  }
}

function isWithinArray({ path }: TextEdit): boolean {
  return path.some((segment) => typeof segment === 'number');
}

/** Writes beneath one another could otherwise pile up a depth that no single body may have. */
function nestsDeeperThan(value: Value, levels: number): boolean {
  if (!Array.isArray(value) && !isPlainObject(value)) return levels < 0;
  return levels < 1 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}
