import type { SourceFile } from '../rego/syntax/ast.js';
import type { GateError } from './errors.js';

export interface MainFiles {
  readonly gates: readonly SourceFile[];
  /** The text of each OWNERS file by its path, or why it has none. */
  readonly owners: ReadonlyMap<string, string | GateError>;
}

/** One revision of a repository's `main`. Whatever cannot be read is a `GateError`, and never an empty result. */
export interface Main {
  /** Differs whenever the files do. */
  readonly revision: string;
  readFiles(): Promise<MainFiles>;
  /** What merging a branch would change. Only a source that holds the branches can say. */
  changedPaths?(branch: string): Promise<string[]>;
}
