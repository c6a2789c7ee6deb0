import type { LoweredBranch, LoweredRule, Step } from '../../rego/check/lowered.js';
import type { Observer } from '../../rego/runtime/evaluation.js';
import type { Location, Rule } from '../../rego/syntax/ast.js';

/** Finds the expression that stopped a rule: of those that failed, the one furthest into its body. */
export class FailureWatch implements Observer {
  readonly #rule: Rule;
  readonly #order = new Map<Step, number>();
  #unfinished: Step | undefined;
  #furthest: Step | undefined;

  constructor(rule: Rule) {
    this.#rule = rule;
  }

  enterBranch(rule: LoweredRule, { steps }: LoweredBranch): void {
    if (rule.source === this.#rule) for (const step of steps) this.#order.set(step, this.#order.size);
  }

  passBranch(): void {}

  enterStep(step: Step): void {
    if (!this.#order.has(step)) return;
    this.#noteFailure();
    this.#unfinished = step;
  }

  passStep(step: Step): void {
    if (step === this.#unfinished) this.#unfinished = undefined;
  }

  /** Once the evaluation is over. */
  failedExpression(): Location | undefined {
    this.#noteFailure();
    return this.#furthest?.expression;
  }

  #noteFailure(): void {
    const step = this.#unfinished;
    if (step && (!this.#furthest || this.#order.get(step)! > this.#order.get(this.#furthest)!))
      this.#furthest = step;
  }
}
