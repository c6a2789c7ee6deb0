import type { DataPath } from '../../value/data-draft.js';
import type { DataEditor, TextEdit } from '../../value/data-version.js';
import { lookupPath } from '../../value/lookup.js';
import { isPlainObject } from '../../value/value.js';
import type { Change } from '../store/store.js';

// How data writes are stored. A key is a JSON array. A value is a JSON array, perhaps with a document on the next line.
//
//   ["a","b"]     ["set"] + document        data.a.b is this document
//   ["a","b"]     ["remove"]                data.a.b is absent, though a file or an entry above it has it
//   ["a","b",0]   ["object"]                data.a.b exists, though all that was written into it is gone
//   ["a","b",7]   ["insert",3] + document   the seventh edit ("set", "insert" or "remove") within the array data.a.b

export const DATA_NAMESPACE = 'data';

/** Slot 0 holds the "object" mark, and later slots hold the edits within an array. */
interface Place {
  readonly path: readonly string[];
  readonly slot?: number;
}

type Heading = [op: TextEdit['op'] | 'object', ...inner: DataPath];

export const REMOVED = '["remove"]';
export const OBJECT_MARK = '["object"]';

export function changeAt({ path, slot }: Place, text: string | undefined): Change {
  return {
    namespace: DATA_NAMESPACE,
    key: JSON.stringify(slot === undefined ? path : [...path, slot]),
    text,
  };
}

export function placeOf(key: string): Place {
  const path = JSON.parse(key) as string[];
  const last: unknown = path.at(-1);
  return typeof last === 'number' ? { path: path.slice(0, -1), slot: last } : { path };
}

/** An edit as it is stored at the first `depth` segments of its path. */
export function textOfEdit(edit: TextEdit, depth: number): string {
  const heading = JSON.stringify([edit.op, ...edit.path.slice(depth)]);
  return edit.op === 'remove' ? heading : `${heading}\n${edit.json}`;
}

/** Brings a document up to date with changes to the stored entries, or with all of the entries. */
export function replay(editor: DataEditor, changes: readonly Change[]): void {
  const entries = changes.map(({ key, text }) => ({ ...placeOf(key), text }));
  const rank = (entry: Place & { text: string | undefined }): number =>
    entry.text === undefined ? -1 : entry.path.length;
  entries.sort((a, b) => rank(a) - rank(b) || (a.slot ?? -1) - (b.slot ?? -1));
  for (const { path, slot, text } of entries) {
    // An entry is dropped when it is written over from above, or when its document is deleted and hid nothing.
    if (text === undefined && (slot !== undefined || path.length === 0)) continue;
    replayEntry(editor, path, text ?? REMOVED);
  }
}

function replayEntry(editor: DataEditor, place: readonly string[], text: string): void {
  const end = text.indexOf('\n');
  const [op, ...inner] = JSON.parse(end < 0 ? text : text.slice(0, end)) as Heading;
  const path = [...place, ...inner];
  if (op === 'object') return makeObjects(editor, place);
  if (op === 'remove') {
    if (lookupPath(editor.root(), path) !== undefined) editor.apply({ op, path });
    return;
  }
  makeObjects(editor, place.slice(0, -1));
  editor.apply({ op, path, json: text.slice(end + 1) });
}

/** Whatever the files now have on the way to a written document gives way to it. */
function makeObjects(editor: DataEditor, path: readonly string[]): void {
  if (isPlainObject(lookupPath(editor.root(), path))) return;
  makeObjects(editor, path.slice(0, -1));
  editor.apply({ op: 'set', path, value: {} });
}
