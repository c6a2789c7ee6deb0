import { isPlainObject, type Value } from '../../value/value.js';
import type { Change } from '../store/store.js';
import { changeAt, placeOf, REMOVED } from './overlay-entry.js';

interface Node {
  text?: string;
  slots?: Map<number, string>;
  children?: Map<string, Node>;
  /** The size of the removals and slots here and beneath, which a rewrite from above would do away with. */
  clutter: number;
}

/** A stored document that is not beneath another one. */
interface Cover {
  readonly path: readonly string[];
  readonly size: number;
  readonly clutter: number;
}

/** What a row costs in a store, besides its text. */
const ROW_SIZE = 100;

/** The stored data writes, by path. They lie over the data from files. */
export class Overlay {
  #root: Node = { clutter: 0 };

  clear(): void {
    this.#root = { clutter: 0 };
  }

  record({ key, text }: Change): void {
    const { path, slot } = placeOf(key);
    const nodes = [this.#root];
    for (const segment of path) {
      const children = (nodes.at(-1)!.children ??= new Map());
      if (!children.has(segment)) children.set(segment, { clutter: 0 });
      nodes.push(children.get(segment)!);
    }
    const node = nodes.at(-1)!;
    const clutterOf = (entry: string | undefined): number =>
      entry !== undefined && (slot !== undefined || entry === REMOVED) ? ROW_SIZE + entry.length : 0;
    const growth = clutterOf(text) - clutterOf(slot === undefined ? node.text : node.slots?.get(slot));
    for (const each of nodes) each.clutter += growth;

    if (slot === undefined) node.text = text;
    else if (text === undefined) node.slots?.delete(slot);
    else (node.slots ??= new Map()).set(slot, text);
    for (let depth = path.length; depth > 0 && isEmpty(nodes[depth]!); depth--)
      nodes[depth - 1]!.children!.delete(path[depth - 1]!);
  }

  /** The entries at and beneath a path. */
  entries(path: readonly string[] = []): Change[] {
    const found: Change[] = [];
    const visit = (node: Node, at: readonly string[]): void => {
      if (node.text !== undefined) found.push(changeAt({ path: at }, node.text));
      for (const [slot, text] of node.slots ?? []) found.push(changeAt({ path: at, slot }, text));
      for (const [segment, child] of node.children ?? []) visit(child, [...at, segment]);
    };
    const start = this.#find(path);
    if (start) visit(start, path);
    return found;
  }

  /** The stored document that holds a path, if any does. */
  coverOf(path: readonly string[]): Cover | undefined {
    let node: Node | undefined = this.#root;
    for (let depth = 0; node && depth <= path.length; node = node.children?.get(path[depth++]!)) {
      if (node.text !== undefined && node.text !== REMOVED)
        return { path: path.slice(0, depth), size: node.text.length, clutter: node.clutter };
    }
    return undefined;
  }

  /** The paths at which an entry stands in place of a document of `data`. */
  hiddenPaths(data: Value, node: Node = this.#root, path: readonly string[] = []): (readonly string[])[] {
    if (node.text !== undefined) return path.length > 0 || Object.keys(data!).length > 0 ? [path] : [];
    if (!isPlainObject(data)) return [path];
    return [...(node.children ?? [])].flatMap(([segment, child]) =>
      Object.hasOwn(data, segment) ? this.hiddenPaths(data[segment]!, child, [...path, segment]) : [],
    );
  }

  /** The slot for the next edit within an array. */
  nextSlot(path: readonly string[]): number {
    const slots = this.#find(path)?.slots;
    return slots ? slots.size + (slots.has(0) ? 0 : 1) : 1;
  }

  #find(path: readonly string[]): Node | undefined {
    return path.reduce<Node | undefined>((node, segment) => node?.children?.get(segment), this.#root);
  }
}

function isEmpty({ text, slots, children }: Node): boolean {
  return text === undefined && !slots?.size && !children?.size;
}
