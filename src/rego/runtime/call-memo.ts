import type { Value } from '../../value/value.js';
import type { Frame } from './frame.js';

/** Remembering a call is not free, so one that takes fewer steps than this is just made again. */
const WORTH_REMEMBERING = 200;
const MOST_REMEMBERED = 100_000;

interface Branch {
  next?: Map<unknown, Branch>;
  outcome?: { readonly value: Value | undefined };
}

/** The outcomes of costly calls, by callee and by the identity of each argument. */
export class CallMemo {
  readonly #root: Branch = {};
  #size = 0;

  recall(callee: object, args: readonly Value[]): Branch['outcome'] {
    let branch = this.#root.next?.get(callee);
    for (let at = 0; branch !== undefined && at < args.length; at++) branch = branch.next?.get(args[at]);
    return branch?.outcome;
  }

  keep(callee: object, args: readonly Value[], value: Value | undefined): void {
    if (++this.#size > MOST_REMEMBERED) {
      this.#root.next = undefined;
      this.#size = 1;
    }
    let branch = this.#root;
    for (const key of [callee, ...args]) {
      const siblings = (branch.next ??= new Map<unknown, Branch>());
      branch = siblings.get(key) ?? {};
      siblings.set(key, branch);
    }
    branch.outcome = { value };
  }
}

export interface Computable {
  compute(frame: Frame, args: Value[]): Value | undefined;
}

export function computeOnce(callee: Computable, frame: Frame, args: Value[]): Value | undefined {
  const known = frame.calls?.recall(callee, args);
  if (known !== undefined) return known.value;
  const before = frame.evaluation.stepsSpent;
  const value = callee.compute(frame, args);
  if (frame.evaluation.stepsSpent - before > WORTH_REMEMBERING)
    (frame.calls ??= new CallMemo()).keep(callee, args, value);
  return value;
}
