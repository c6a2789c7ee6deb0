import { bounded } from '../../types/measure.js';
import { typeOfValue } from '../../types/select.js';
import { signatures } from '../../types/signatures.js';
import { ANY, type FunctionType, objectOf, STRING, type Type } from '../../types/type.js';
import { union } from '../../types/union.js';
import type { DependencyGraph } from '../dependencies.js';
import type { Callee } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';

/** The type of a document that several rules add to: sets and objects with open keys become one. */
function merge(types: readonly Type[]): Type {
  const sets = types.flatMap((type) => (type.kind === 'set' ? [type.item] : []));
  const rests = types.flatMap((type) => (type.kind === 'object' && type.properties.length === 0 && type.rest ? [type.rest] : []));
  if (sets.length === types.length) return { kind: 'set', item: union(sets) };
  if (rests.length < types.length) return union(types);
  return objectOf(union(rests.map(({ key }) => key)), merge(rests.map(({ value }) => value)));
}

export function untyped({ arity }: Callee): FunctionType {
  return { params: Array.from({ length: arity }, () => ANY), result: ANY };
}

/** The inferred types of rules and functions. One that has not been given a type may be anything. */
export class RuleTypes {
  readonly root: RuleNode;
  readonly #dependencies: DependencyGraph;
  readonly #own = new Map<RuleNode, Type>();
  readonly #documents = new Map<RuleNode, Type>();
  readonly #functions = new Map<RuleNode, FunctionType>();
  readonly #dependents = new Map<RuleNode, ReadonlySet<RuleNode>>();
  #users: Map<RuleNode, RuleNode[]> | undefined;

  constructor(root: RuleNode, dependencies: DependencyGraph) {
    this.root = root;
    this.#dependencies = dependencies;
  }

  defineDocument(node: RuleNode, branches: readonly Type[]): void {
    this.#own.set(node, bounded(branches.length === 1 ? branches[0]! : merge(branches)));
  }

  defineFunction(node: RuleNode, branches: readonly FunctionType[]): void {
    const params = branches[0]!.params.map((_, at) => union(branches.map((branch) => branch.params[at] ?? ANY)));
    this.#functions.set(node, { params, result: bounded(union(branches.map(({ result }) => result ?? ANY))) });
  }

  functionType(callee: Callee): FunctionType {
    const type = callee.node ? this.#functions.get(callee.node) : signatures.get(callee.name);
    return type ?? untyped(callee);
  }

  /** Of all that rules define at the node and beneath it. */
  documentType(node: RuleNode): Type {
    let type = this.#documents.get(node);
    if (!type) this.#documents.set(node, (type = bounded(this.#assemble(node))));
    return type;
  }

  /** The nodes whose rules use, however indirectly, a rule at or beneath this one. */
  dependentsOf(node: RuleNode): ReadonlySet<RuleNode> {
    const known = this.#dependents.get(node);
    if (known) return known;
    const users = (this.#users ??= invert(this.#dependencies));
    const found = new Set(node.subtree().flatMap((used) => users.get(used) ?? []));
    for (const used of found) for (const user of users.get(used) ?? []) found.add(user);
    this.#dependents.set(node, found);
    return found;
  }

  #assemble(node: RuleNode): Type {
    if (node.rules.length === 0) {
      const properties = node
        .children()
        .filter((child) => !child.isHidden && !child.isFunction)
        .map((child) => ({ key: child.key, type: this.documentType(child) }));
      // Stored data may add keys of its own.
      return properties.length > 0 ? { kind: 'object', properties, rest: { key: STRING, value: ANY } } : ANY;
    }
    const own = this.#own.get(node) ?? ANY;
    if (own.kind !== 'object' || !own.rest || node.children().length === 0) return own;
    // `p[k] := …` beside `p.a.b := …`
    const beneath = node.subtree().slice(1).filter((inner) => inner.rules.length > 0);
    const values = beneath.map((inner) =>
      inner.path.slice(node.path.length + 1).reduceRight<Type>((type, key) => objectOf(typeOfValue(key), type), this.#own.get(inner) ?? ANY),
    );
    const keys = node.children().map(({ key }) => typeOfValue(key));
    return objectOf(union([own.rest.key, ...keys]), union([own.rest.value, ...values]));
  }
}

function invert(graph: DependencyGraph): Map<RuleNode, RuleNode[]> {
  const users = new Map([...graph.keys()].map((node) => [node, [] as RuleNode[]]));
  for (const [node, needs] of graph) for (const need of needs) users.get(need)!.push(node);
  return users;
}
