import type { DataPath } from '../../value/data-draft.js';
import type { TextEdit } from '../../value/data-version.js';
import { lookupPath } from '../../value/lookup.js';
import { printJson } from '../../value/print-json.js';
import { type PlainObject } from '../../value/value.js';
import type { Change } from '../store/store.js';
import type { Overlay } from './overlay.js';
import { changeAt, OBJECT_MARK, REMOVED, textOfEdit } from './overlay-entry.js';

/** A document is stored anew once its clutter passes its own size by this much. */
const TOLERATED_CLUTTER = 2 ** 16;

interface Write {
  /** Without those that only make parents of objects, which must not hide what a file adds there later. */
  readonly edits: readonly TextEdit[];
  /** The data after the edits. */
  readonly data: PlainObject;
}

/** What to commit, so that the overlay on `fileData` gives the written data. Its size follows the edits'. */
export function overlayChanges(overlay: Overlay, fileData: PlainObject, { edits, data }: Write): Change[] {
  // For each document to store whole, the edit that holds it, if there is just that one.
  const rewrites = new Map<string, TextEdit | undefined>();
  for (const edit of edits) {
    const anchor = anchorOf(edit.path);
    const cover = overlay.coverOf(anchor);
    if (cover && cover.clutter > cover.size + TOLERATED_CLUTTER)
      rewrites.set(JSON.stringify(cover.path), undefined);
    for (const key of keysAlong(anchor)) if (rewrites.has(key)) rewrites.set(key, undefined);
    // Indexes into an array from a file would mean something else once the file changes.
    if (anchor.length === edit.path.length) rewrites.set(JSON.stringify(anchor), edit);
    else if (!cover) rewrites.set(JSON.stringify(anchor), undefined);
  }
  const isRewritten = (path: readonly string[]): boolean => keysAlong(path).some((key) => rewrites.has(key));

  const changes: Change[] = [];
  for (const [key, edit] of rewrites) {
    const path = JSON.parse(key) as string[];
    if (path.length > 0 && isRewritten(path.slice(0, -1))) continue;
    for (const entry of overlay.entries(path))
      if (entry.key !== key) changes.push({ ...entry, text: undefined });
    const value = lookupPath(data, path);
    if (value === undefined) {
      changes.push(...removal(overlay, fileData, path));
      continue;
    }
    const json = edit?.op === 'set' ? edit.json : printJson(value, { escapeHtml: false });
    changes.push(changeAt({ path }, textOfEdit({ op: 'set', path, json }, path.length)));
  }
  return changes.concat(
    arrayEdits(
      overlay,
      edits.filter((edit) => !isRewritten(anchorOf(edit.path))),
    ),
  );
}

function removal(overlay: Overlay, fileData: PlainObject, path: readonly string[]): Change[] {
  const parent = path.slice(0, -1);
  const isBeneathStored = overlay.coverOf(parent) !== undefined;
  const hidesSomething = isBeneathStored || lookupPath(fileData, path) !== undefined;
  const change = changeAt({ path }, hidesSomething ? REMOVED : undefined);
  return parent.length === 0 ? [change] : [change, changeAt({ path: parent, slot: 0 }, OBJECT_MARK)];
}

function arrayEdits(overlay: Overlay, edits: readonly TextEdit[]): Change[] {
  const nextSlots = new Map<string, number>();
  return edits.map((edit) => {
    const path = anchorOf(edit.path);
    const key = JSON.stringify(path);
    const slot = nextSlots.get(key) ?? overlay.nextSlot(path);
    nextSlots.set(key, slot + 1);
    return changeAt({ path, slot }, textOfEdit(edit, path.length));
  });
}

/** A path up to the first array that it enters. */
function anchorOf(path: DataPath): readonly string[] {
  const index = path.findIndex((segment) => typeof segment === 'number');
  return (index < 0 ? path : path.slice(0, index)) as string[];
}

/** The keys of a path and of all above it. */
function keysAlong(path: readonly string[]): string[] {
  return Array.from({ length: path.length + 1 }, (_, depth) => JSON.stringify(path.slice(0, depth)));
}
