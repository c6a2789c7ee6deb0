import { ANY, type Type, UNKNOWN } from '../../types/type.js';
import { union } from '../../types/union.js';
import { constantOf } from '../constants.js';
import type { Modifier, Step, Term } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';
import { modifierTerms, visitSteps } from '../walk.js';

function nodeAt(root: RuleNode, path: readonly Term[]): RuleNode | undefined {
  const keys = path.map((key) => constantOf(key));
  return keys.every((key) => key !== undefined) ? root.find(keys) : undefined;
}

/** The package, rule or function that a `with` replaces, if it replaces one. */
export function replacedNode(root: RuleNode, modifier: Modifier): RuleNode | undefined {
  if (modifier.target === 'function') return modifier.callee.node;
  return modifier.target === 'data' ? nodeAt(root, modifier.path) : undefined;
}

/** The nodes that some `with` in a node's rules replaces. */
export function findMockedNodes(root: RuleNode, { rules }: RuleNode): RuleNode[] {
  const mocked = new Set<RuleNode>();
  for (const { steps } of rules.flatMap(({ branches }) => branches)) {
    visitSteps(steps, ({ modifiers }) => {
      for (const modifier of modifiers) {
        const node = replacedNode(root, modifier);
        if (node) mocked.add(node);
      }
    });
  }
  return [...mocked];
}

export function withAllBeneath(nodes: readonly RuleNode[]): ReadonlySet<RuleNode> {
  const all = new Set(nodes);
  for (const node of all) for (const child of node.children()) all.add(child);
  return all;
}

/** In a rule that is mocked somewhere, `{}`, `[]` and `set()` only hold a place for the real value. */
export function withoutEmptyCollections(type: Type): Type {
  switch (type.kind) {
    case 'any':
      return type.members.length > 0 ? union(type.members.map(withoutEmptyCollections)) : type;
    case 'set':
      return type.item === UNKNOWN ? ANY : { kind: 'set', item: withoutEmptyCollections(type.item) };
    case 'array':
      if (type.items.length === 0 && !type.rest) return ANY;
      return {
        kind: 'array',
        items: type.items.map(withoutEmptyCollections),
        rest: type.rest && withoutEmptyCollections(type.rest),
      };
    case 'object':
      if (type.properties.length === 0 && !type.rest) return ANY;
      return {
        kind: 'object',
        properties: type.properties.map(({ key, type: value }) => ({
          key,
          type: withoutEmptyCollections(value),
        })),
        rest: type.rest && { key: type.rest.key, value: withoutEmptyCollections(type.rest.value) },
      };
    default:
      return type;
  }
}

/** Whether the step reads the `f` of `with data.x as f`, where `f` is a function. OPA may let that pass, by the order of the rules. */
export function isFunctionGivenAsData(root: RuleNode, step: Step, body: readonly Step[]): boolean {
  if (step.kind !== 'unify' || step.right.kind !== 'ref' || step.right.head !== 'data') return false;
  return (
    Boolean(nodeAt(root, step.right.path)?.isFunction) &&
    body.some((other) => modifierTerms(other).includes(step.left))
  );
}
