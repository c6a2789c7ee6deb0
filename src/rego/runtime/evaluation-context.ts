import { metered } from '../../value/meter.js';
import type { Value } from '../../value/value.js';
import { BuiltinError } from '../builtins/builtin.js';
import { EvalError, type Position } from '../errors.js';
import type { BuiltinContext, Host } from './context.js';

/** What an evaluation has learnt from outside. It outlives one run, so a rerun sees the same world. */
export type Recollections = Map<string, { readonly value: Value } | { readonly failure: BuiltinError }>;

export interface Budget {
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  /** The largest value that one built-in call may build. */
  readonly maxValueBytes: number;
  /** Whether this is a short first try, which is to be run again elsewhere if it goes past either bound. */
  readonly isTrial: boolean;
}

export const UNLIMITED: Budget = { deadline: Infinity, maxValueBytes: Infinity, isTrial: false };

export interface ContextOptions {
  readonly host: Host;
  readonly budget: Budget;
  readonly strictBuiltinErrors: boolean;
  readonly recollections?: Recollections;
}

/** Thrown when a trial run goes past its budget. */
export class TrialExceeded {}

/** Thrown when an evaluation must wait. Await `resume`, then run it again with `recollections`. */
export class Suspension {
  readonly recollections: Recollections;
  readonly resume: (signal: AbortSignal) => Promise<void>;

  constructor(recollections: Recollections, resume: Suspension['resume']) {
    this.recollections = recollections;
    this.resume = resume;
  }
}

const STEPS_PER_CLOCK_CHECK = 500;
const LARGEST_TRIAL_PIECE = 200_000;
const BYTES_PER_STEP = 32;

/** One run of one evaluation, on either Rego engine. */
export class EvaluationContext implements BuiltinContext {
  /** Steps left before the next look at the clock. Generated code counts this down itself. */
  fuel = STEPS_PER_CLOCK_CHECK;
  /** Turns false once the result depends on more than the input, the data and the policy. */
  cacheable = true;
  recollections: Recollections | undefined;
  readonly #options: ContextOptions;
  #deadline: number;
  #stepsBeforeRefuel = 0;

  constructor(options: ContextOptions) {
    this.#options = options;
    this.#deadline = options.budget.deadline;
    this.recollections = options.recollections;
  }

  get host(): Host {
    this.cacheable = false;
    return this.#options.host;
  }

  spend(steps: number): void {
    if ((this.fuel -= steps) >= 0) return;
    // Work that is announced in one large piece cannot be stopped halfway, so a trial must not start it.
    if (steps > LARGEST_TRIAL_PIECE && this.#options.budget.isTrial) throw new TrialExceeded();
    this.refuel();
  }

  get stepsSpent(): number {
    return this.#stepsBeforeRefuel + STEPS_PER_CLOCK_CHECK - this.fuel;
  }

  /** Does work that is needed only once, such as generating code, without counting its time against a trial. */
  offTheClock<Result>(work: () => Result): Result {
    const start = performance.now();
    const result = metered({ spend: () => {} }, work);
    if (this.#options.budget.isTrial) this.#deadline += performance.now() - start;
    return result;
  }

  refuel(): void {
    this.#stepsBeforeRefuel = this.stepsSpent;
    this.fuel = STEPS_PER_CLOCK_CHECK;
    if (performance.now() > this.#deadline) {
      throw this.#overBudget('eval_cancel_error', 'evaluation passed its deadline');
    }
  }

  reserve(bytes: number): void {
    const limit = this.#options.budget.maxValueBytes;
    if (bytes > limit)
      throw this.#overBudget('eval_memory_error', `a value would be larger than ${limit} bytes`);
    this.spend(Math.ceil(bytes / BYTES_PER_STEP));
  }

  remember(key: string, make: () => Value): Value {
    const known = this.#recall(key);
    if (known !== undefined) return known;
    const value = make();
    (this.recollections ??= new Map()).set(key, { value });
    return value;
  }

  awaitValue(key: string, start: (signal: AbortSignal) => Promise<Value>): Value {
    const known = this.#recall(key);
    if (known !== undefined) return known;
    const recollections: Recollections = (this.recollections ??= new Map());
    throw new Suspension(recollections, async (signal) => {
      try {
        recollections.set(key, { value: await start(signal) });
      } catch (error) {
        if (!(error instanceof BuiltinError)) throw error;
        recollections.set(key, { failure: error });
      }
    });
  }

  /** Takes what a built-in threw: the call is undefined, unless errors are strict or it is no built-in error. */
  builtinFailed(error: unknown, name: string, location?: Position): undefined {
    if (!(error instanceof BuiltinError)) throw error;
    if (this.#options.strictBuiltinErrors)
      throw new EvalError(error.code, `${name}: ${error.message}`, location);
    return undefined;
  }

  #recall(key: string): Value | undefined {
    this.cacheable = false;
    const known = this.recollections?.get(key);
    if (known && 'failure' in known) throw known.failure;
    return known?.value;
  }

  #overBudget(code: 'eval_cancel_error' | 'eval_memory_error', message: string): TrialExceeded | EvalError {
    return this.#options.budget.isTrial ? new TrialExceeded() : new EvalError(code, message);
  }
}
