import type { Value } from '../../value/value.js';
import type { Work } from '../../value/work.js';
import type { CheckedModules } from '../check/check-modules.js';
import { constantOf } from '../check/constants.js';
import type { RuleNode } from '../check/rule-tree.js';
import type { Documents, RuleDocument } from '../runtime/rule-document.js';
import { type Effects, ownEffects, readsInput, strongest } from './effects.js';
import { alwaysAgree, linkCompleteRules, linkPartialRules } from './rule-sets.js';
import type { Factories } from './writer.js';

/** Gives a document to use in place of the rules at a node. */
export type ExternalDocuments = (node: RuleNode) => RuleDocument | undefined;

/** Ties a program's generated code together, and holds what is known about the rules at each node. */
export class Linker implements Documents {
  readonly root: RuleNode;
  readonly optimize: boolean;
  readonly factories: Factories = new Map();
  readonly #documents = new Map<RuleNode, RuleDocument>();
  readonly #effects = new Map<RuleNode, Effects>();
  readonly #ofDataAlone = new Set<RuleNode>();
  readonly #constants = new Map<RuleNode, Value | undefined>();

  private constructor(root: RuleNode, optimize: boolean) {
    this.root = root;
    this.optimize = optimize;
  }

  static *link(checked: CheckedModules, optimize: boolean, externalAt?: ExternalDocuments): Work<Linker> {
    const linker = new Linker(checked.root, optimize);
    for (const node of checked.order) {
      yield;
      linker.#add(node, checked.dependencies.get(node)!, externalAt?.(node));
    }
    return linker;
  }

  documentAt(node: RuleNode): RuleDocument {
    return this.#documents.get(node)!;
  }

  /** While linking, a node that is yet to come may do anything. */
  effectsAt(node: RuleNode): Effects {
    return this.#effects.get(node) ?? 'outside';
  }

  /** Whether the rules at a node give the same in every evaluation on the same data. */
  isOfDataAlone(node: RuleNode): boolean {
    return this.#ofDataAlone.has(node);
  }

  isPartial({ rules: [rule] }: RuleNode): boolean {
    return rule!.source.form === 'multi' || rule!.branches[0]!.keys.length > 0;
  }

  /** The value of a node whose one rule is a constant with no body. */
  constantAt(node: RuleNode): Value | undefined {
    if (!this.#constants.has(node)) {
      const { steps, value } = node.rules[0]!.branches[0]!;
      const isUnconditional = node.rules.length === 1 && steps.length === 0 && !this.isPartial(node);
      this.#constants.set(node, isUnconditional ? constantOf(value) : undefined);
    }
    return this.#constants.get(node);
  }

  #add(node: RuleNode, used: ReadonlySet<RuleNode>, external: RuleDocument | undefined): void {
    if (external) {
      this.#documents.set(node, external);
      this.#effects.set(node, 'outside');
      this.#constants.set(node, undefined);
      return;
    }
    const inherited = [...used].map((other) => this.effectsAt(other));
    const own = node.rules.flatMap(({ branches }) => branches.map(({ steps }) => ownEffects(steps)));
    this.#effects.set(node, strongest([...inherited, ...own, this.#mayDisagree(node) ? 'conflict' : 'none']));
    if (this.#needsOnlyData(node, used)) this.#ofDataAlone.add(node);
    this.#documents.set(
      node,
      this.isPartial(node) ? linkPartialRules(this, node) : linkCompleteRules(this, node),
    );
  }

  #needsOnlyData(node: RuleNode, used: ReadonlySet<RuleNode>): boolean {
    return (
      this.effectsAt(node) !== 'outside' &&
      node.subtree().length === 1 &&
      [...used].every((other) => this.isOfDataAlone(other)) &&
      !node.rules.some(({ branches }) => branches.some(({ steps }) => readsInput(steps)))
    );
  }

  #mayDisagree(node: RuleNode): boolean {
    if (this.isPartial(node)) return node.rules[0]!.branches[0]!.keys.length > 0;
    return !alwaysAgree(node);
  }
}
