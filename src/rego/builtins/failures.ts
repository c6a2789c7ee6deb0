import { BuiltinError } from './builtin.js';

/** Puts `prefix` before the message of a built-in error. */
export function explaining<Result>(prefix: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof BuiltinError ? new BuiltinError(`${prefix}: ${error.message}`) : error;
  }
}

/** Gives `undefined` in place of a built-in error. A passed deadline still ends the evaluation. */
export function unlessFailing<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BuiltinError) return undefined;
    throw error;
  }
}
