import { EvalError } from '../errors.js';

/**
 * For an operand that OPA takes and Postern does not. It ends the evaluation: as a built-in error, `not`
 * would turn it into a success that OPA does not give.
 */
export function beyondLimit(message: string): EvalError {
  return new EvalError('eval_memory_error', message);
}
