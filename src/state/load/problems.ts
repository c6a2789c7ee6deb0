import { PolicyFileError } from '../../models/policy-file.js';
import { CompileError, describeProblem, type Problem } from '../../rego/errors.js';
import { messageOf, PosternError } from '../../value/errors.js';
import type { Work } from '../../value/work.js';

/** Everything that is wrong with some files or bundles. */
export class LoadError extends PosternError<'load_error'> {
  readonly problems: readonly Problem<string>[];

  constructor(problems: readonly Problem<string>[]) {
    const count = problems.length === 1 ? '1 error' : `${problems.length} errors`;
    const lines = problems.map(describeProblem).join('\n');
    super('load_error', `${count} occurred during loading:${problems.length === 1 ? ' ' : '\n'}${lines}`);
    this.problems = problems;
  }
}

/** A fault in a file, raised by code that does not know the file's name. */
export class FileFault extends PosternError<'load_error'> {
  readonly line: number | undefined;
  readonly column: number;

  constructor(message: string, line?: number, column: number = 1) {
    super('load_error', message);
    this.line = line;
    this.column = column;
  }
}

/** Gathers faults, so that all of them are reported at once. */
export class Problems {
  readonly list: Problem<string>[] = [];

  add(file: string, message: string, row?: number, col: number = 1): void {
    const code = 'load_error';
    this.list.push(
      row
        ? { code, message, location: { file, row, col } }
        : { code, message: file ? `${file}: ${message}` : message },
    );
  }

  /** Runs `read`. If it fails, that is noted against `file`, and the result is `undefined`. */
  attempt<Result>(file: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      return this.note(file, error);
    }
  }

  *attempting<Result>(file: string, work: Work<Result>): Work<Result | undefined> {
    try {
      return yield* work;
    } catch (error) {
      return this.note(file, error);
    }
  }

  note(file: string, error: unknown): undefined {
    if (error instanceof LoadError || error instanceof CompileError)
      for (const problem of error.problems) this.list.push(problem);
    else if (error instanceof PolicyFileError)
      for (const { file: name, line: row, column: col, message } of error.problems)
        this.list.push({ code: 'policy_error', message, location: { file: name, row, col } });
    else if (error instanceof FileFault) this.add(file, error.message, error.line, error.column);
    else this.add(file, withoutSystemCall(messageOf(error)));
    return undefined;
  }

  throwIfAny(): void {
    if (this.list.length > 0) throw new LoadError(this.list);
  }
}

/** `ENOENT: no such file or directory, stat 'x'` becomes `no such file or directory`. */
function withoutSystemCall(message: string): string {
  return /^E[A-Z]+: ([^,]+),/.exec(message)?.[1] ?? message;
}
