import { equal } from '../../../value/compare.js';
import { bounded } from '../../types/measure.js';
import { typeOfValue } from '../../types/select.js';
import { signatures } from '../../types/signatures.js';
import { ANY, type FunctionType, objectOf, STRING, type Type } from '../../types/type.js';
import { union } from '../../types/union.js';
import type { Callee } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';

/** The type of a document that several rules add to: sets and objects with open keys become one. */
function merge(types: readonly Type[]): Type {
  const sets = types.flatMap((type) => (type.kind === 'set' ? [type.item] : []));
  const rests = types.flatMap((type) =>
    type.kind === 'object' && type.properties.length === 0 && type.rest ? [type.rest] : [],
  );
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
  readonly #usedBy: (node: RuleNode) => readonly RuleNode[];
  readonly #own = new Map<RuleNode, Type>();
  readonly #documents = new Map<RuleNode, Type>();
  readonly #functions = new Map<RuleNode, FunctionType>();

  constructor(root: RuleNode, usedBy: (node: RuleNode) => readonly RuleNode[]) {
    this.root = root;
    this.#usedBy = usedBy;
  }

  defineDocument(node: RuleNode, branches: readonly Type[]): void {
    this.#own.set(node, bounded(branches.length === 1 ? branches[0]! : merge(branches)));
  }

  defineFunction(node: RuleNode, branches: readonly FunctionType[]): void {
    const params = branches[0]!.params.map((_, at) =>
      union(branches.map((branch) => branch.params[at] ?? ANY)),
    );
    this.#functions.set(node, {
      params,
      result: bounded(union(branches.map(({ result }) => result ?? ANY))),
    });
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

  /** Whether the node's rules use, however indirectly, a rule at or beneath `target`. */
  uses(node: RuleNode, target: RuleNode): boolean {
    const reached = new Set(this.#usedBy(node));
    for (const used of reached) {
      if (target.path.every((key, at) => at < used.path.length && equal(key, used.path[at]!))) return true;
      for (const next of this.#usedBy(used)) reached.add(next);
    }
    return false;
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
    const beneath = node
      .subtree()
      .slice(1)
      .filter((inner) => inner.rules.length > 0);
    const values = beneath.map((inner) =>
      inner.path
        .slice(node.path.length + 1)
        .reduceRight<Type>((type, key) => objectOf(typeOfValue(key), type), this.#own.get(inner) ?? ANY),
    );
    const keys = node.children().map(({ key }) => typeOfValue(key));
    return objectOf(union([own.rest.key, ...keys]), union([own.rest.value, ...values]));
  }
}
