import { EvalError } from '../errors.js';
import { Suspension } from '../runtime/evaluation-context.js';

// An explanation also runs code that the decision skipped. What goes wrong there must not fail it.

export function isOverBudget(thrown: unknown): boolean {
  return (
    thrown instanceof EvalError &&
    (thrown.code === 'eval_cancel_error' || thrown.code === 'eval_memory_error')
  );
}

/** Why some code could not be followed. Throws again whatever must end the whole explanation. */
export function describeObstacle(thrown: unknown): string {
  if (thrown instanceof Suspension) return 'it needs a network request, which the decision did not make';
  if (thrown instanceof EvalError && !isOverBudget(thrown)) return thrown.message;
  throw thrown;
}
