import { BuiltinError } from './builtin.js';

/** For the `is_valid` built-ins. Running out of time or memory is not an answer, and passes through. */
export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch (error) {
    if (error instanceof BuiltinError) return false;
    throw error;
  }
}
