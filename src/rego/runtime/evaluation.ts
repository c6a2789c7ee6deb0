import type { PlainObject, Value } from '../../value/value.js';
import type { LoweredBranch, LoweredRule, Step } from '../check/lowered.js';
import { type ContextOptions, EvaluationContext } from './evaluation-context.js';

/** Follows an evaluation, for coverage. Code with these calls is generated only when asked for. */
export interface Observer {
  enterBranch(rule: LoweredRule, branch: LoweredBranch): void;
  /** Called for each solution of the branch. */
  passBranch(rule: LoweredRule, branch: LoweredBranch): void;
  enterStep(step: Step): void;
  /** Called for each solution of the step. */
  passStep(step: Step): void;
}

export interface EvaluationOptions extends ContextOptions {
  readonly input: Value | undefined;
  readonly data: PlainObject;
  readonly observer?: Observer;
}

/** One run of a compiled program. */
export class Evaluation extends EvaluationContext {
  readonly input: Value | undefined;
  readonly data: PlainObject;
  readonly observer: Observer | undefined;
  readonly strictBuiltinErrors: boolean;

  constructor(options: EvaluationOptions) {
    super(options);
    this.input = options.input;
    this.data = options.data;
    this.observer = options.observer;
    this.strictBuiltinErrors = options.strictBuiltinErrors;
  }

  /** Where to keep the values of rules for later evaluations on the same data, if anywhere. */
  lastingDocuments(): WeakMap<object, Value | undefined> | undefined {
    return undefined;
  }
}
