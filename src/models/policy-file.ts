import { PosternError } from '../value/errors.js';
import { lineAt } from '../value/text.js';

export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

export interface Problem {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** Everything that is wrong with some policy files, in the order of the text. */
export class PolicyFileError extends PosternError<'invalid_policy'> {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const sorted = problems.toSorted(
      (a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column,
    );
    super(
      'invalid_policy',
      sorted.map(({ file, line, column, message }) => `${file}:${line}:${column}: ${message}`).join('\n'),
    );
    this.problems = sorted;
  }
}

export function problemAt({ name, text }: SourceFile, offset: number, message: string): Problem {
  const column = offset - text.slice(0, offset).lastIndexOf('\n');
  return { file: name, line: lineAt(text, offset), column, message };
}
