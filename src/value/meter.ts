/** Counts work, and throws to stop it. */
interface Meter {
  spend(steps: number): void;
}

// A value that shares its parts can stand for an exponentially large tree, so comparing, hashing and
// printing must be interruptible. Evaluations are synchronous, so one meter at a time is enough.
let current: Meter | undefined;

/** Call once for each collection that a recursive walk enters. */
export function charge(steps: number): void {
  current?.spend(steps);
}

export function metered<Result>(meter: Meter, work: () => Result): Result {
  const outer = current;
  current = meter;
  try {
    return work();
  } finally {
    current = outer;
  }
}
