import { metered } from '../value/meter.js';
import { printJson } from '../value/print-json.js';
import type { PlainObject, Value } from '../value/value.js';
import { finish, type Work } from '../value/work.js';
import {
  type CheckedModules,
  checkModules,
  type CheckOptions,
  throwProblems,
} from './check/check-modules.js';
import { checkQuery } from './check/check-query.js';
import { findDataConflicts } from './check/conflicts.js';
import type { RuleNode } from './check/rule-tree.js';
import { type ExternalDocuments, Linker } from './emit/linker.js';
import { CompileError, type Problem } from './errors.js';
import { explainPath, findFailedExpression } from './explain/explain.js';
import type { Finding, Findings } from './explain/finding.js';
import { PreparedQuery } from './query.js';
import { chargeForParts } from './runtime/collections.js';
import { type Cursor, rootCursor, ValueCursor } from './runtime/cursor.js';
import type { Evaluation } from './runtime/evaluation.js';
import { Frame } from './runtime/frame.js';
import type { RuleDocument } from './runtime/rule-document.js';
import type { Import, Module, RegoVersion, Rule, SourceFile } from './syntax/ast.js';
import { parseModule, parseQuery } from './syntax/parse.js';

export interface ProgramOptions extends CheckOptions {
  readonly external?: ExternalDocuments;
  /** `false` turns off rule indexes and every other short cut, to check that they change no answer. */
  readonly optimize?: boolean;
}

export interface QueryOptions extends CheckOptions {
  readonly version?: RegoVersion;
  /** The package whose rules the query may name without `data.`. */
  readonly package?: readonly string[];
  readonly imports?: readonly Import[];
}

const INTEGER = /^[+-]?\d{1,15}$/;

function keyFor(segment: string): Value {
  return segment.charCodeAt(0) <= 0x39 && INTEGER.test(segment) ? Number(segment) + 0 : segment;
}

/** Throws a `CompileError` with every problem in the sources. A source that is already parsed is not parsed again. */
export function compileProgram(
  sources: ReadonlyArray<SourceFile | Module>,
  options: ProgramOptions = {},
): Program {
  const problems: Problem[] = [];
  const modules = sources.flatMap((source) => {
    try {
      return ['rules' in source ? source : parseModule(source)];
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      problems.push(...error.problems);
      return [];
    }
  });
  throwProblems(problems);
  return finish(compilingProgram(modules, options));
}

export function* compilingProgram(modules: readonly Module[], options: ProgramOptions = {}): Work<Program> {
  const checked = yield* checkModules(modules, options);
  return new Program(
    modules,
    checked,
    yield* Linker.link(checked, options.optimize ?? true, options.external),
  );
}

/** Checked modules, ready to evaluate against any data. A rule's JavaScript is generated when it first runs. */
export class Program {
  readonly modules: readonly Module[];
  readonly #checked: CheckedModules;
  readonly #linker: Linker;

  constructor(modules: readonly Module[], checked: CheckedModules, linker: Linker) {
    this.modules = modules;
    this.#checked = checked;
    this.#linker = linker;
  }

  /** The tree of packages and rules. */
  get root(): RuleNode {
    return this.#checked.root;
  }

  /** The rules whose place this data already takes. */
  conflictsWith(data: PlainObject): Problem[] {
    return findDataConflicts(this.root, data);
  }

  /** The document at a path under `data`. As in OPA's URLs, a segment that is an integer is a number. */
  evaluate(path: readonly string[], evaluation: Evaluation): Value | undefined {
    return metered(evaluation, () => {
      const frame = new Frame(evaluation, evaluation);
      const document = this.#documentAt(path);
      let cursor: Cursor | undefined;
      if (!document) {
        cursor = rootCursor(this.#linker, frame);
        for (const segment of path) cursor = cursor?.child(keyFor(segment));
      }
      const value = document ? document.compute(frame, []) : cursor?.value();
      if (value !== undefined && !(cursor instanceof ValueCursor)) chargeForParts(value);
      return value;
    });
  }

  /** Why `evaluate` gives what it does. Sends no request whose reply is not among the evaluation's recollections. */
  explain(path: readonly string[], evaluation: Evaluation): Findings {
    return explainPath(this.#linker, path.map(keyFor), evaluation);
  }

  /** Where a rule of one of the modules fails, with the operands there in at most `longestValue` characters each. */
  failedExpression(rule: Rule, evaluation: Evaluation, longestValue: number): Finding | undefined {
    const lowered = this.root
      .subtree()
      .flatMap(({ rules }) => rules)
      .find(({ source }) => source === rule)!;
    return findFailedExpression(this.#linker, lowered, evaluation, longestValue);
  }

  /** Throws a `CompileError`. */
  prepareQuery(text: string, options: QueryOptions = {}): PreparedQuery {
    const { version = 1, imports = [] } = options;
    const body = parseQuery(text, { version, imports });
    const lowered = checkQuery(this.#checked, body, { ...options, package: options.package ?? [], imports });
    return new PreparedQuery(this.#linker, body, lowered);
  }

  /** Throws a `CompileError` if the types of the rules show that a path can never be defined, as OPA's Data API does. */
  checkPath(path: readonly string[]): void {
    let node: RuleNode | undefined = this.root;
    let depth = 0;
    while (node?.rules.length === 0 && depth < path.length) node = node.child(keyFor(path[depth++]!));
    if (!node || (depth === path.length && !node.isFunction)) return;
    this.prepareQuery(`data${path.map((segment) => `[${printJson(keyFor(segment))}]`).join('')}`);
  }

  /** Most paths name a rule exactly, and need no cursor. */
  #documentAt(path: readonly string[]): RuleDocument | undefined {
    let node: RuleNode | undefined = this.root;
    for (let at = 0; at < path.length; at++) {
      node = node.rules.length === 0 ? node.child(keyFor(path[at]!)) : undefined;
      if (!node) return undefined;
    }
    return node.rules.length === 0 || node.isFunction ? undefined : this.#linker.documentAt(node);
  }
}
