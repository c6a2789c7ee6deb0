import { WasmLoadError } from '../../engines/wasm/wasm-engine.js';
import { CompileError } from '../../rego/errors.js';
import type { DataEditor, TextEdit } from '../../value/data-version.js';
import { JsonError, parseJson } from '../../value/parse-json.js';
import { overlap } from '../../value/path.js';
import { isPlainObject, type Value } from '../../value/value.js';
import type { Bundle } from '../bundle/bundle.js';
import { MANIFESTS_PATH } from '../bundle/mount.js';
import { ownerOf } from '../bundle/roots.js';
import type { Snapshot } from '../snapshot.js';
import { editForDelete, editForPatch, editsForPut, follow } from './operations.js';
import { overlayChanges } from './overlay-changes.js';
import { readPatch } from './patch.js';
import { WriteError } from './write-error.js';
import type { Writer } from './writer.js';

// Paths are decoded segments. Each function resolves once its write is durable and in force, and rejects with a
// `WriteError` or a `StoreError`. Bodies come as JSON text, which a PUT stores as it is.

/** With `onlyIfAbsent`, as for `If-None-Match: *`, resolves to `undefined` if there is a document already. */
export async function putData(
  writer: Writer,
  path: readonly string[],
  json: string,
  { onlyIfAbsent = false }: { onlyIfAbsent?: boolean } = {},
): Promise<Snapshot | undefined> {
  const { maxDepth } = writer.settings;
  if (path.length > maxDepth) throw tooDeep(maxDepth);
  const value = parseBody(json, maxDepth, path.length);
  let isSkipped = false;
  const snapshot = await writeData(writer, [path], ({ root, apply }) => {
    isSkipped = onlyIfAbsent && follow(root(), path).found.length === path.length;
    if (isSkipped) return [];
    const edits = editsForPut(root(), path, value).map((edit) =>
      apply(edit.op !== 'remove' && edit.path.length === path.length ? { ...edit, json } : edit),
    );
    return isWithinArray(edits[0]!) ? edits : edits.slice(-1);
  });
  return isSkipped ? undefined : snapshot;
}

/** `json` is a JSON Patch with paths relative to `path`. */
export async function patchData(writer: Writer, path: readonly string[], json: string): Promise<Snapshot> {
  const { maxDepth } = writer.settings;
  const operations = readPatch(path, parseBody(json, maxDepth, 0));
  if (operations.some((operation) => nestsDeeperThan(operation.value, maxDepth - operation.path.length)))
    throw tooDeep(maxDepth);
  return writeData(
    writer,
    operations.map((operation) => operation.path),
    ({ root, apply }) => operations.map((operation) => apply(editForPatch(root(), operation))),
  );
}

export function deleteData(writer: Writer, path: readonly string[]): Promise<Snapshot> {
  return writeData(writer, [path], ({ root, apply }) => [apply(editForDelete(root(), path))]);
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
  writer: Writer,
  paths: readonly (readonly string[])[],
  edit: (editor: DataEditor) => TextEdit[],
): Promise<Snapshot> {
  try {
    return await writer.commit('change', ({ snapshot, files }, overlay) => {
      for (const path of paths) {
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

/** The path counts, or writes beneath one another could pile up a depth that no single body may have. */
function parseBody(json: string, maxDepth: number, pathDepth: number): Value {
  try {
    return parseJson(json, maxDepth - pathDepth);
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    if (error.code === 'json_too_deep') throw tooDeep(maxDepth);
    throw new WriteError('invalid_parameter', error.message);
  }
}

function tooDeep(maxDepth: number): WriteError {
  return new WriteError('invalid_parameter', `data would nest deeper than ${maxDepth} levels (--max-depth)`);
}

function nestsDeeperThan(value: Value, levels: number): boolean {
  if (!Array.isArray(value) && !isPlainObject(value)) return levels < 0;
  return levels < 1 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}
