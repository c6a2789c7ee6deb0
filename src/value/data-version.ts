import { DataDraft, type DataPath, type Edit, giveAway, type Step } from './data-draft.js';
import { lookupPath } from './lookup.js';
import { parseJson } from './parse-json.js';
import { printJson } from './print-json.js';
import { isPlainObject, type PlainObject } from './value.js';

/** An `Edit` with its value as JSON text, fit for another thread, a WASM heap or a store. */
export type TextEdit =
  | { readonly op: 'set' | 'insert'; readonly path: DataPath; readonly json: string }
  | { readonly op: 'remove'; readonly path: DataPath };

export interface DataEditor {
  /** The document with the edits so far. */
  root(): PlainObject;
  /** Takes over the edit's value: do not use it again. Given both a value and its text, it derives neither. */
  apply(edit: Edit | TextEdit): TextEdit;
}

/** One state of the large containers. All but the live one know the steps that lead to them from `next`. */
interface Moment {
  route?: { readonly next: Moment; readonly steps: readonly Step[] };
}

interface History {
  readonly fromId: number;
  readonly edits: readonly TextEdit[];
  readonly earlier: History | undefined;
  readonly totalBytes: number;
}

/** Leads to the version last made from one, without keeping either alive. */
interface Future {
  next?: { readonly id: number; readonly paths: readonly DataPath[]; readonly future: Future };
}

const MAX_HISTORY_BYTES = 16 * 2 ** 20;
const BYTES_PER_EDIT = 200;

let lastId = 0;

/**
 * One revision of a JSON document, from which others are made at a cost in proportion to the edits.
 *
 * Small containers are copied along the edited path. Large ones are changed in place, and reading `root` takes
 * them back or forward to this revision (Baker's persistent arrays). So read `root` again after any `await`,
 * and key no cache that outlives a revision by the identity of a container.
 */
export class DataVersion {
  /** Unique in this thread. */
  readonly id = ++lastId;
  readonly #root: PlainObject;
  #moment: Moment = {};
  #history: History | undefined;
  /** A copy may have moved on, for a write that was then refused, or while a batch stays on this version. */
  readonly #future: Future = {};

  /** `root` is never changed. It must share nothing with a version that has been edited. */
  constructor(root: PlainObject) {
    this.#root = root;
  }

  get root(): PlainObject {
    if (this.#moment.route) travelTo(this.#moment);
    return this.#root;
  }

  /** The version that `edit` makes. It must be synchronous. If it throws, nothing has changed. */
  edited(edit: (editor: DataEditor) => void): DataVersion {
    const undo: Step[] = [];
    const edits: TextEdit[] = [];
    const draft = new DataDraft(this.root, undo);
    try {
      edit({ root: () => draft.root, apply: (change) => edits[edits.push(applyEdit(draft, change)) - 1]! });
    } catch (error) {
      runBackwards(undo);
      throw error;
    }
    if (edits.length === 0) return this;
    const version = new DataVersion(draft.root);
    if (undo.length === 0) version.#moment = this.#moment;
    else this.#moment.route = { next: version.#moment, steps: undo };
    version.#history = extendHistory(this.#history, this.id, edits);
    // The way forward ends where the way back does, or an idle old version would gather every later write.
    const future = version.#history ? version.#future : {};
    this.#future.next = { id: version.id, paths: edits.map(({ path }) => path), future };
    return version;
  }

  /** A version with another root, which may share parts with this one's. */
  replaced(root: PlainObject): DataVersion {
    const version = new DataVersion(root);
    version.#moment = this.#moment;
    return version;
  }

  /** What brings a copy of the version `id` up to this one. `undefined` if the copy must be made anew. */
  editsSince(id: number): TextEdit[] | undefined {
    if (id === this.id) return [];
    const changed: (readonly DataPath[])[] = [];
    for (let later = this.#future.next; later && later.id <= id; later = later.future.next) {
      changed.push(later.paths);
      if (later.id === id) return restoringEdits(this.root, changed.flat());
    }
    const batches: (readonly TextEdit[])[] = [];
    for (let history = this.#history; history && history.fromId >= id; history = history.earlier) {
      batches.push(history.edits);
      if (history.fromId === id) return batches.toReversed().flat();
    }
    return undefined;
  }
}

function applyEdit(draft: DataDraft, edit: Edit | TextEdit): TextEdit {
  if (edit.op === 'remove') {
    draft.apply(edit);
    return edit;
  }
  const { op, path } = edit;
  const value = 'value' in edit ? edit.value : parseJson(edit.json, Infinity);
  giveAway(value);
  draft.apply({ op, path, value });
  return { op, path, json: 'json' in edit ? edit.json : printJson(value, { escapeHtml: false }) };
}

/** Edits that put back what `root` has at these paths. An array is put back whole. */
function restoringEdits(root: PlainObject, paths: readonly DataPath[]): TextEdit[] {
  const anchors = new Map<string, DataPath>();
  for (const path of paths) {
    const end = path.findIndex((_, at) => !isPlainObject(lookupPath(root, path.slice(0, at))));
    const anchor = end < 0 ? path : path.slice(0, end);
    anchors.set(JSON.stringify(anchor), anchor);
  }
  const isOutermost = (path: DataPath): boolean =>
    !path.some((_, at) => anchors.has(JSON.stringify(path.slice(0, at))));
  return [...anchors.values()].filter(isOutermost).map((path) => {
    const value = lookupPath(root, path);
    return value === undefined ? { op: 'remove', path } : { op: 'set', path, json: printJson(value) };
  });
}

function extendHistory(earlier: History | undefined, fromId: number, edits: TextEdit[]): History | undefined {
  let totalBytes = earlier?.totalBytes ?? 0;
  for (const edit of edits) totalBytes += BYTES_PER_EDIT + (edit.op === 'remove' ? 0 : edit.json.length);
  return totalBytes > MAX_HISTORY_BYTES ? undefined : { fromId, edits, earlier, totalBytes };
}

function travelTo(target: Moment): void {
  const stale: Moment[] = [];
  for (let moment = target; moment.route; moment = moment.route.next) stale.push(moment);
  for (const moment of stale.toReversed()) {
    const { next, steps } = moment.route!;
    next.route = { next: moment, steps: runBackwards(steps) };
    moment.route = undefined;
  }
}

/** Runs steps from last to first, and returns their inverses in the order that this function undoes. */
function runBackwards(steps: readonly Step[]): Step[] {
  return steps.toReversed().map((step) => step());
}
