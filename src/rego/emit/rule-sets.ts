import { equal } from '../../value/compare.js';
import { constantOf } from '../check/constants.js';
import type { LoweredRule } from '../check/lowered.js';
import type { RuleNode } from '../check/rule-tree.js';
import { CompleteRules } from '../runtime/complete-rules.js';
import { type Frame, Mode } from '../runtime/frame.js';
import { PartialRules } from '../runtime/partial-rules.js';
import type { RuleSelector } from '../runtime/rule-document.js';
import { type Guard, RuleIndex } from '../runtime/rule-index.js';
import { effectsOf } from './effects.js';
import { findGuards } from './guards.js';
import type { Linker } from './linker.js';
import { requiredPrefix } from './prefixes.js';
import { emitCompleteRule, emitPartialRule } from './rules.js';

const MODE_COUNT = Object.keys(Mode).length;
const FEWEST_BY_PREFIX = 4;

/** A rule whose code is generated when it first runs, for each mode and each number of given keys. */
class LazyRule<Generated> {
  readonly rule: LoweredRule;
  readonly position: number;
  readonly #emit: (rule: LoweredRule, mode: Mode, keyCount: number) => Generated;
  readonly #variants: Array<Generated | undefined> = [];

  constructor(
    rule: LoweredRule,
    position: number,
    emit: (rule: LoweredRule, mode: Mode, keyCount: number) => Generated,
  ) {
    this.rule = rule;
    this.position = position;
    this.#emit = emit;
  }

  code(frame: Frame, keyCount: number = 0): Generated {
    return (this.#variants[keyCount * MODE_COUNT + frame.mode] ??= this.#generate(frame, keyCount));
  }

  #generate({ evaluation, mode }: Frame, keyCount: number): Generated {
    return evaluation.offTheClock(() => this.#emit(this.rule, mode, keyCount));
  }
}

function selectorFor<Generated>(
  linker: Linker,
  rules: readonly LazyRule<Generated>[],
): RuleSelector<LazyRule<Generated>> {
  const indexBy = (guardsOf: (rule: LoweredRule) => Guard[]): RuleIndex<LazyRule<Generated>> =>
    new RuleIndex(rules.map((item) => [item, linker.optimize ? guardsOf(item.rule) : []]));
  const plainIndex = (): RuleIndex<LazyRule<Generated>> => indexBy((rule) => findGuards(rule));
  // OPA runs a rule up to its prefix test, and a mock or a strict error can change what that test does.
  const maySkip = ({ branches: [branch] }: LoweredRule): boolean =>
    branch!.steps.some(requiredPrefix) && effectsOf(linker, branch!.steps) === 'none';
  if (rules.length < FEWEST_BY_PREFIX || !rules.some(({ rule }) => maySkip(rule))) return plainIndex();
  const direct = indexBy((rule) => findGuards(rule, maySkip(rule)));
  let general: RuleIndex<LazyRule<Generated>> | undefined;
  return {
    select: (frame, args) =>
      (frame.mode === Mode.Direct ? direct : (general ??= frame.evaluation.offTheClock(plainIndex))).select(
        frame,
        args,
      ),
  };
}

const withoutDefault = (rules: readonly LoweredRule[]): LoweredRule[] =>
  rules.filter(({ source }) => !source.isDefault);

/** Whether every rule at a node, other than a default, gives one and the same constant. */
export function alwaysAgree(node: RuleNode): boolean {
  const values = withoutDefault(node.rules).flatMap(({ branches }) =>
    branches.map(({ value }) => constantOf(value)),
  );
  return values.every((value) => value !== undefined && equal(value, values[0]!));
}

export function linkCompleteRules(linker: Linker, node: RuleNode): CompleteRules {
  const agree = alwaysAgree(node);
  const emit = (rule: LoweredRule, mode: Mode): ReturnType<typeof emitCompleteRule> =>
    emitCompleteRule(linker, rule, mode, agree);
  const rules = withoutDefault(node.rules).map((rule, position) => new LazyRule(rule, position, emit));
  const fallback = node.rules.find(({ source }) => source.isDefault);
  return new CompleteRules(selectorFor(linker, rules), fallback && new LazyRule(fallback, 0, emit), agree);
}

/** Rules with a variable in their head share their document with all the rules beneath them. */
export function linkPartialRules(linker: Linker, node: RuleNode): PartialRules {
  const members = withoutDefault(node.subtree().flatMap((inner) => (inner.isFunction ? [] : inner.rules)));
  const emit = (rule: LoweredRule, mode: Mode, keyCount: number): ReturnType<typeof emitPartialRule> =>
    emitPartialRule(linker, rule, mode, rule.path.slice(node.path.length), keyCount);
  const depthOf = ({ path, branches, source }: LoweredRule): number =>
    path.length - node.path.length + branches[0]!.keys.length + (source.form === 'multi' ? 1 : 0);
  const rules = members.map((rule, position) => new LazyRule(rule, position, emit));
  const isSet = node.rules[0]!.branches[0]!.keys.length === 0;
  return new PartialRules(
    selectorFor(linker, rules),
    isSet,
    members.reduce((most, rule) => Math.max(most, depthOf(rule)), 0),
  );
}
