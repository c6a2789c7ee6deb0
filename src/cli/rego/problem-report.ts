import { readFileSync, statSync } from 'node:fs';
import { CompileError, describeProblem, EvalError, type Position, type Problem } from '../../rego/errors.js';
import { LoadError } from '../../state/load/problems.js';
import { PosternError } from '../../value/errors.js';
import { decodeText } from '../../value/text.js';

const WIDEST_EXCERPT = 160;

/** The problems that an error stands for. Anything but a `PosternError` is a bug, and is thrown again. */
export function problemsOf(error: unknown): readonly Problem<string>[] {
  if (error instanceof CompileError || error instanceof LoadError) return error.problems;
  if (error instanceof EvalError) return [error.problem];
  if (error instanceof PosternError) return [{ code: error.code, message: error.message }];
  throw error;
}

/** Keeps text from a policy from acting on the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
}

/** Writes problems for people and for programs, with the source line that each is on. */
export class ProblemReport {
  readonly #texts = new Map<string, string>();
  readonly #lines = new Map<string, readonly string[]>();

  readonly #limit: number | undefined;

  /** A `limit` above zero is the most problems that are shown of one error. */
  constructor(limit: number = 0) {
    this.#limit = limit > 0 ? limit : undefined;
  }

  /** Files that are not added are read from disk. A query's name is empty. */
  addSources(sources: Iterable<{ readonly name: string; readonly text: string }>): void {
    for (const { name, text } of sources) {
      this.#texts.set(name, text);
      this.#lines.delete(name);
    }
  }

  text(problems: readonly Problem<string>[], heading: string = 'occurred'): string {
    const count = problems.length === 1 ? `1 error ${heading}: ` : `${problems.length} errors ${heading}:\n`;
    return (
      count +
      problems
        .slice(0, this.#limit)
        .map((problem) => this.describe(problem))
        .join('\n')
    );
  }

  jsonOf(error: unknown): object[] {
    return problemsOf(error)
      .slice(0, this.#limit)
      .map((problem) => this.json(problem));
  }

  textOf(error: unknown): string {
    return this.text(problemsOf(error), error instanceof LoadError ? 'occurred during loading' : undefined);
  }

  describe(problem: Problem<string>): string {
    const excerpt = problem.location && this.#excerpt(problem.location);
    const pointer = excerpt
      ? [excerpt.line, `${excerpt.line.slice(0, excerpt.idx).replace(/[^\t]/gu, ' ')}^`]
      : [];
    return printable([describeProblem(problem), ...pointer, ...(problem.details ?? [])].join('\n\t'));
  }

  /** An item of OPA's `errors`. */
  json({ message, code, location, details }: Problem<string>): object {
    const place = location && { file: location.file, row: location.row, col: location.col };
    const excerpt = location && code === 'rego_parse_error' ? this.#excerpt(location) : undefined;
    return { message, code, location: place, details: excerpt ?? (details && { lines: details }) };
  }

  /** The line, cut down if it is long, and the index in it of the column. */
  #excerpt({ file, row, col }: Position): { line: string; idx: number } | undefined {
    // Column 0 stands for the end of the line before.
    const whole = this.#linesOf(file)[col === 0 ? row - 2 : row - 1];
    if (!whole) return undefined;
    const at =
      col === 0
        ? whole.length - 1
        : Array.from(whole.slice(0, 2 * col))
            .slice(0, col - 1)
            .join('').length;
    const start = whole.length > WIDEST_EXCERPT ? Math.max(0, at - WIDEST_EXCERPT / 2) : 0;
    return { line: whole.slice(start, start + WIDEST_EXCERPT), idx: at - start };
  }

  #linesOf(file: string): readonly string[] {
    if (!this.#lines.has(file))
      this.#lines.set(file, (this.#texts.get(file) ?? readIfText(file)).split(/\r?\n/));
    return this.#lines.get(file)!;
  }
}

function readIfText(file: string): string {
  try {
    return statSync(file).isFile() ? decodeText(readFileSync(file)) : '';
  } catch {
    // It is inside an archive, or is itself the fault. The message then stands alone.
    return '';
  }
}
