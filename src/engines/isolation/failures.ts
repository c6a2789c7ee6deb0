import { EvalError } from '../../rego/errors.js';
import { messageOf, PosternError } from '../../value/errors.js';

export function deadlineError(): EvalError {
  return new EvalError('eval_cancel_error', 'evaluation passed its deadline');
}

export function memoryError(): EvalError {
  return new EvalError('eval_memory_error', 'evaluation needs more memory than --eval-memory allows');
}

/** Turns whatever ended an evaluation, V8's own limits included, into an error for the caller. */
export function asFailure(error: unknown): PosternError {
  if (error instanceof PosternError) return error;
  const message = messageOf(error);
  if (/call stack size/.test(message)) {
    return new EvalError('eval_memory_error', 'evaluation is nested too deeply');
  }
  if (/invalid \w+ length|too (big|large)|maximum size|allocation failed|string longer/i.test(message)) {
    return new EvalError('eval_memory_error', 'evaluation built a value that is too large');
  }
  return new EvalError('eval_internal_error', message);
}
