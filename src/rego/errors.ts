import { PosternError } from '../value/errors.js';

/** Rows and columns start at 1. */
export interface Position {
  readonly file: string;
  readonly row: number;
  readonly col: number;
}

export type CompileErrorCode =
  | 'rego_parse_error'
  | 'rego_compile_error'
  | 'rego_type_error'
  | 'rego_unsafe_var_error'
  | 'rego_recursion_error';

/** One entry of the `errors` list in OPA's replies. */
export interface Problem<Code extends string = CompileErrorCode> {
  readonly code: Code;
  readonly message: string;
  readonly location?: Position;
  /** Further lines, such as the types that a call has and wants. */
  readonly details?: readonly string[];
}

export function describeProblem({ code, message, location }: Problem<string>): string {
  if (!location) return `${code}: ${message}`;
  const { file, row, col } = location;
  // OPA leaves the column out. One line of a YAML or Cedar policy often holds a whole rule.
  const place = !file
    ? `${row}:${col}`
    : code === 'policy_error'
      ? `${file}:${row}:${col}`
      : `${file}:${row}`;
  return `${place}: ${code}: ${message}`;
}

/** Everything that is wrong with a set of modules, or with a query. */
export class CompileError extends PosternError<CompileErrorCode> {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const lines = problems.map(describeProblem).join('\n');
    const heading = problems.length === 1 ? '1 error occurred: ' : `${problems.length} errors occurred:\n`;
    super(problems[0]?.code ?? 'rego_compile_error', heading + lines);
    this.problems = problems;
  }
}

export type EvalErrorCode =
  | 'eval_conflict_error'
  | 'eval_type_error'
  | 'eval_builtin_error'
  | 'eval_with_merge_error'
  | 'eval_cancel_error'
  | 'eval_memory_error'
  | 'eval_internal_error';

/** Ends an evaluation, on either Rego engine. */
export class EvalError extends PosternError<EvalErrorCode> {
  readonly problem: Problem<EvalErrorCode>;

  constructor(code: EvalErrorCode, message: string, location?: Position) {
    const problem = location
      ? { code, message, location: { file: location.file, row: location.row, col: location.col } }
      : { code, message };
    super(code, describeProblem(problem));
    this.problem = problem;
  }
}
