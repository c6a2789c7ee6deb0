import type { Budget, Recollections } from '../../rego/runtime/evaluation-context.js';
import type { Host } from '../../rego/runtime/context.js';
import type { RegoVersion, SourceFile } from '../../rego/syntax/ast.js';
import type { DataVersion } from '../../value/data-version.js';
import type { Value } from '../../value/value.js';
import type { Answer } from '../engine.js';
import type { WasmProgram } from '../wasm/wasm-runner.js';

/** What another thread needs to build a policy again. */
export type Recipe =
  | { readonly kind: 'wasm'; readonly compiled: WasmProgram }
  | { readonly kind: 'rego'; readonly sources: readonly SourceFile[]; readonly wasm: readonly WasmProgram[] };

export interface AdHocQuery {
  readonly text: string;
  readonly version: RegoVersion;
  /** Built-ins that the text may not name. The rules that it uses still may. */
  readonly forbiddenBuiltins: readonly string[];
}

/** Asks for the document at a path together with the reasons for it. */
export interface ExplainedPath {
  readonly explained: readonly string[];
}

export interface Task {
  /** A path is given as its segments under `data`. */
  readonly target: readonly string[] | AdHocQuery | ExplainedPath;
  readonly input: Value | undefined;
  readonly data: DataVersion;
  readonly strictBuiltinErrors: boolean;
  /** For Rego source: runs the quick code, and only if a built-in fails there, runs again with strict errors. */
  readonly isStrictOnFailure?: boolean;
  /** Replaces `--eval-timeout`. */
  readonly timeoutMs?: number;
}

export interface WatchedBudget extends Budget {
  /** Call at every look at the clock. Throws to end the run. */
  watch(): void;
  /** Tells of time that went on work needed only once. */
  excuse?(milliseconds: number): void;
}

/** What differs from one run of a task to the next. */
export interface Run {
  readonly host: Host;
  readonly budget: WatchedBudget;
  readonly strictBuiltinErrors: boolean;
  readonly recollections: Recollections | undefined;
}

/** Compiled Rego, of either kind, as the sandbox sees it. It holds no data. */
export interface Policy {
  readonly recipe: Recipe;
  /** Whether `run` stops by itself when its budget is spent. If not, it only ever runs on a worker. */
  readonly isMetered: boolean;
  /** The start of `path` that names the rule or package which answers it. */
  ownerOf(path: readonly string[]): readonly string[];
  /** Does the work for new data that should not count as part of an evaluation. */
  prepare?(data: DataVersion): void;
  /** Throws `TrialExceeded`, `Suspension` or a `PosternError`. */
  run(task: Task, run: Run): Answer;
}
