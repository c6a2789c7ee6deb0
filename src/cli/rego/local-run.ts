import { resumeBefore } from '../../engines/isolation/deadline.js';
import { asFailure } from '../../engines/isolation/failures.js';
import { SystemHost } from '../../engines/isolation/host.js';
import { runtimeInfo } from '../../engines/isolation/runtime-info.js';
import type { NetworkSettings } from '../../engines/network/settings.js';
import { BuiltinError } from '../../rego/builtins/builtin.js';
import type { Position, Problem } from '../../rego/errors.js';
import { type Recollections, Suspension } from '../../rego/runtime/evaluation-context.js';
import { Evaluation, type EvaluationOptions } from '../../rego/runtime/evaluation.js';
import type { PosternError } from '../../value/errors.js';
import type { Value } from '../../value/value.js';

const MAX_VALUE_BYTES = 2 ** 30;

/** What an evaluation gave out besides its result. */
class Transcript {
  readonly printed: string[] = [];
  readonly notes: string[] = [];
  /** The operands of `internal.test_case`. */
  readonly testCases: Value[][] = [];
  readonly builtinErrors: Problem<string>[] = [];
}

export interface LocalTask extends Pick<EvaluationOptions, 'input' | 'data' | 'observer'> {
  readonly strictBuiltinErrors?: boolean;
  readonly timeoutMs: number;
  /** Those of an earlier run, to see the same time, random numbers and HTTP replies. */
  readonly recollections?: Recollections;
}

export type Outcome<Result> = { readonly transcript: Transcript; readonly recollections: Recollections } & (
  { readonly result: Result; readonly error?: undefined } | { readonly error: PosternError }
);

class RecordingHost extends SystemHost {
  transcript = new Transcript();

  override print(line: string): void {
    this.transcript.printed.push(line);
  }

  trace(note: string): void {
    this.transcript.notes.push(note);
  }

  testCase(path: Value[]): void {
    this.transcript.testCases.push(path);
  }
}

class RecordingEvaluation extends Evaluation {
  readonly #errors: Problem<string>[];

  constructor(options: EvaluationOptions, transcript: Transcript) {
    super(options);
    this.#errors = transcript.builtinErrors;
  }

  override builtinFailed(error: unknown, name: string, location?: Position): undefined {
    super.builtinFailed(error, name, location);
    if (error instanceof BuiltinError)
      this.#errors.push({ code: error.code, message: `${name}: ${error.message}`, location });
  }
}

/** Evaluates in this thread, one task at a time: a command has no other callers to keep waiting. */
export class LocalRunner {
  readonly #host: RecordingHost;

  constructor(network: NetworkSettings) {
    this.#host = new RecordingHost({ runtimeInfo: runtimeInfo(process.env, []), network });
  }

  async run<Result>(task: LocalTask, work: (evaluation: Evaluation) => Result): Promise<Outcome<Result>> {
    const { recollections = new Map(), strictBuiltinErrors = false } = task;
    const deadline = performance.now() + task.timeoutMs;
    const budget = { deadline, maxValueBytes: MAX_VALUE_BYTES, isTrial: false };
    const options = { ...task, host: this.#host, budget, recollections, strictBuiltinErrors };
    for (let waiting: Suspension | undefined; ;) {
      try {
        if (waiting) await resumeBefore(deadline, waiting);
        const transcript = (this.#host.transcript = new Transcript());
        return { result: work(new RecordingEvaluation(options, transcript)), transcript, recollections };
      } catch (thrown) {
        if (!(thrown instanceof Suspension))
          return { error: asFailure(thrown), transcript: this.#host.transcript, recollections };
        waiting = thrown;
      }
    }
  }
}
