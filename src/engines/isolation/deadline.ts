import type { Suspension } from '../../rego/runtime/evaluation-context.js';
import type { EvalLimits } from '../settings.js';
import { asFailure, deadlineError } from './failures.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The largest result, or value built by one call. It leaves room for the copies that printing makes. */
export function maxValueBytes(limits: EvalLimits): number {
  return limits.memoryBytes / 4;
}

/** `deadline` is on the clock of `performance.now()`. */
export function atDeadline(deadline: number, action: () => void): NodeJS.Timeout {
  return setTimeout(action, Math.min(Math.max(Math.ceil(deadline - performance.now()), 0), LONGEST_TIMER_MS));
}

/** Waits for the work that suspended an evaluation, and calls it off at the deadline. */
export function resumeBefore(deadline: number, suspension: Suspension): Promise<void> {
  if (performance.now() >= deadline) return Promise.reject(deadlineError());
  return new Promise((resolve, reject) => {
    const controller = new AbortController();
    const timer = atDeadline(deadline, () => {
      const error = deadlineError();
      reject(error);
      controller.abort(error);
    });
    suspension
      .resume(controller.signal)
      .then(resolve, (error: unknown) => reject(asFailure(error)))
      .finally(() => clearTimeout(timer));
  });
}
