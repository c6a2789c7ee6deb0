import { compare } from '../../value/compare.js';
import { printRego } from '../../value/print-rego.js';
import { ValueTable } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import type { Module, Rule, Term } from '../syntax/ast.js';
import type { LoweredRule } from './lowered.js';

const IDENTIFIER = /^[a-zA-Z_]\w*$/;

/** `data.a["b c"][1]`. */
export function describePath(root: string, path: readonly Value[]): string {
  const describeKey = (key: Value): string =>
    typeof key === 'string' && IDENTIFIER.test(key) ? `.${key}` : `[${printRego(key)}]`;
  return root + path.map(describeKey).join('');
}

/** A place under `data` that a package or a rule defines. */
export class RuleNode {
  readonly path: readonly Value[];
  /** The rules whose heads have scalar keys exactly this far. */
  readonly rules: LoweredRule[] = [];
  /** The modules whose package this is. */
  readonly modules: Module[] = [];
  readonly #children = new ValueTable<RuleNode>();
  #sortedChildren: RuleNode[] | undefined;

  constructor(path: readonly Value[]) {
    this.path = path;
  }

  get key(): Value {
    return this.path.length === 0 ? 'data' : this.path.at(-1)!;
  }

  get name(): string {
    return describePath('data', this.path);
  }

  get isFunction(): boolean {
    return this.rules[0]?.source.form === 'function';
  }

  /** `data.system` is reached only by name, never by reading or iterating over `data`. */
  get isHidden(): boolean {
    return this.path.length === 1 && this.path[0] === 'system';
  }

  child(key: Value): RuleNode | undefined {
    return this.#children.get(key);
  }

  /** Sorted by key. */
  children(): readonly RuleNode[] {
    return (this.#sortedChildren ??= this.#children.values().toSorted((a, b) => compare(a.key, b.key)));
  }

  find(path: readonly Value[]): RuleNode | undefined {
    return path.reduce<RuleNode | undefined>((node, key) => node?.child(key), this);
  }

  /** This node and all beneath it, parents first. */
  subtree(): RuleNode[] {
    const nodes: RuleNode[] = [this];
    for (const node of nodes) for (const child of node.children()) nodes.push(child);
    return nodes;
  }

  ensure(path: readonly Value[]): RuleNode {
    return path.reduce<RuleNode>((node, key) => node.child(key) ?? node.#addChild(key), this);
  }

  #addChild(key: Value): RuleNode {
    const child = new RuleNode([...this.path, key]);
    this.#children.set(key, child);
    this.#sortedChildren = undefined;
    return child;
  }
}

export function buildRuleTree(modules: readonly Module[]): RuleNode {
  const root = new RuleNode([]);
  for (const module of modules) {
    root.ensure(module.package.path).modules.push(module);
    for (const source of module.rules) {
      const path = [...module.package.path, source.name.name, ...constantPrefix(source)];
      root.ensure(path).rules.push({ source, module, path, branches: [] });
    }
  }
  return root;
}

/** The terms of the head that lie beneath the rule's node: `k` and `"c"` in `a.b[k].c`. */
export function variableKeys({ source, module, path }: LoweredRule): readonly Term[] {
  return source.path.slice(path.length - module.package.path.length - 1);
}

function constantPrefix({ path }: Rule): Value[] {
  const keys: Value[] = [];
  for (const key of path) {
    if (key.kind !== 'scalar') break;
    keys.push(key.value);
  }
  return keys;
}
