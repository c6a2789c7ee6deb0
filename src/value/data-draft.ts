import { lookup } from './lookup.js';
import { ownValue, setOwn } from './object.js';
import { isPlainObject, type PlainObject, type Value } from './value.js';

/** Strings are keys of objects, and numbers are indexes of arrays. */
export type DataPath = readonly (string | number)[];

/** The parent of `path` must exist. Only arrays take `insert`. `set` with an empty path replaces the root. */
export type Edit =
  | { readonly op: 'set' | 'insert'; readonly path: DataPath; readonly value: Value }
  | { readonly op: 'remove'; readonly path: DataPath };

/** Changes one container in place, and returns the step that takes the change back. */
export type Step = () => Step;

type Container = PlainObject | Value[];

/** Containers below this size are copied on every write, and so never change once shared. */
const LARGE = 256;

/** Large containers. `true` if one is known to stand in just one place, so that it may be changed in place. */
const isExclusive = new WeakMap<Container, boolean>();

/** Edits a document without touching what it shares with others. Only `DataVersion` makes one. */
export class DataDraft {
  root: PlainObject;
  readonly #undo: Step[];
  readonly #copies = new Set<Container>();

  constructor(root: PlainObject, undo: Step[]) {
    this.root = root;
    this.#undo = undo;
  }

  apply(edit: Edit): void {
    const value = edit.op === 'remove' ? undefined : edit.value;
    const key = edit.path.at(-1);
    if (key === undefined) {
      this.root = value as PlainObject;
      return;
    }
    let parent: Container = (this.root = this.#writable(this.root));
    for (const segment of edit.path.slice(0, -1)) {
      const child = lookup(parent, segment) as Container;
      const writable: Container = this.#writable(child);
      if (writable !== child) this.#change(parent, segment, 1, writable);
      parent = writable;
    }
    this.#change(parent, key, edit.op === 'insert' ? 0 : 1, value);
  }

  #change(container: Container, key: string | number, replaced: number, value: Value | undefined): void {
    const undo = Array.isArray(container)
      ? splice(container, key as number, replaced, value === undefined ? [] : [value])
      : assign(container, key as string, value);
    if (!this.#copies.has(container)) this.#undo.push(undo);
  }

  #writable<Kind extends Container>(container: Kind): Kind {
    if (this.#copies.has(container) || isExclusive.get(container)) return container;
    const [copy, size] = shallowCopy(container);
    this.#copies.add(copy);
    if (size >= LARGE) isExclusive.set(copy, true);
    return copy as Kind;
  }
}

/** Hands over a value that its maker will not use again, which spares its large parts their first copy. */
export function giveAway(value: Value): void {
  if (!Array.isArray(value) && !isPlainObject(value)) return;
  const items = Array.isArray(value) ? value : Object.keys(value).map((key) => value[key]!);
  if (items.length >= LARGE) isExclusive.set(value, !isExclusive.has(value));
  for (const item of items) if (typeof item === 'object') giveAway(item);
}

function shallowCopy(container: Container): [copy: Container, size: number] {
  if (Array.isArray(container)) return [container.slice(), container.length];
  const copy: PlainObject = {};
  const keys = Object.keys(container);
  for (const key of keys) setOwn(copy, key, container[key]!);
  return [copy, keys.length];
}

function splice(array: Value[], at: number, count: number, items: Value[]): Step {
  const removed = array.splice(at, count, ...items);
  return () => splice(array, at, items.length, removed);
}

function assign(object: PlainObject, key: string, value: Value | undefined): Step {
  const before = ownValue(object, key);
  if (value === undefined) delete object[key];
  else setOwn(object, key, value);
  return () => assign(object, key, before);
}
