import { unlessFailing } from './failures.js';

/** For the `is_valid` built-ins. */
export function succeeds(attempt: () => unknown): boolean {
  return unlessFailing(() => [attempt()]) !== undefined;
}
