import { equal } from '../../value/compare.js';
import type { Value } from '../../value/value.js';
import type { LoweredRule } from '../check/lowered.js';
import { EvalError } from '../errors.js';
import type { Callable, Frame } from './frame.js';
import { RuleDocument, type RuleSelector } from './rule-document.js';

export interface CompleteRule {
  readonly rule: LoweredRule;
  code(frame: Frame): Callable;
}

export function outputConflict({ source }: LoweredRule): EvalError {
  const message =
    source.form === 'function'
      ? 'functions must not produce multiple outputs for same inputs'
      : 'complete rules must not produce multiple outputs';
  return new EvalError('eval_conflict_error', message, source.location);
}

/** Rules or functions that must agree on one value. */
export class CompleteRules extends RuleDocument {
  readonly #rules: RuleSelector<CompleteRule>;
  readonly #fallback: CompleteRule | undefined;
  /** Whether every rule gives the same constant, so that the first to hold settles it. */
  readonly #alwaysAgree: boolean;

  constructor(rules: RuleSelector<CompleteRule>, fallback: CompleteRule | undefined, alwaysAgree: boolean) {
    super();
    this.#rules = rules;
    this.#fallback = fallback;
    this.#alwaysAgree = alwaysAgree;
  }

  compute(frame: Frame, args: Value[]): Value | undefined {
    const rules = this.#rules.select(frame, args);
    frame.evaluation.spend(1 + rules.length);
    let result: Value | undefined;
    for (let at = 0; at < rules.length; at++) {
      const value = rules[at]!.code(frame)(frame, args);
      if (value === undefined) continue;
      if (this.#alwaysAgree) return value;
      if (result === undefined) result = value;
      else if (!equal(result, value)) throw outputConflict(rules[at]!.rule);
    }
    return result === undefined ? this.#fallback?.code(frame)(frame, args) : result;
  }
}
