import { setImmediate as letOthersRun } from 'node:timers/promises';

/** A long computation, which yields wherever it may be put aside. */
export type Work<Result> = Generator<void, Result, void>;

const SLICE_MS = 4;

export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Lets requests be served every few milliseconds. */
export async function finishInSlices<Result>(work: Work<Result>): Promise<Result> {
  for (let sliceEnd = performance.now() + SLICE_MS; ;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await letOthersRun();
    sliceEnd = performance.now() + SLICE_MS;
  }
}
