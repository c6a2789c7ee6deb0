import type { Work } from '../../value/work.js';
import { CompileError, type Problem } from '../errors.js';
import type { Module } from '../syntax/ast.js';
import { findRuleConflicts } from './conflicts.js';
import {
  buildDependencyGraph,
  type DependencyGraph,
  findRecursion,
  sortByDependency,
} from './dependencies.js';
import { Globals } from './globals.js';
import { lowerRule } from './lower-rule.js';
import { findRedeclaredAnnotations } from './metadata.js';
import { buildRuleTree, type RuleNode } from './rule-tree.js';
import type { Unit } from './site.js';
import { checkRuleTypes } from './types/check-types.js';
import type { RuleTypes } from './types/rule-types.js';

export interface CheckOptions {
  /** Makes unused imports, arguments and assignments errors, as `opa check --strict` does. */
  readonly strict?: boolean;
  readonly forbiddenBuiltins?: ReadonlySet<string>;
}

export interface CheckedModules {
  readonly root: RuleNode;
  readonly dependencies: DependencyGraph;
  /** The nodes that have rules, dependencies first. */
  readonly order: readonly RuleNode[];
  readonly types: RuleTypes;
}

/** Runs every pass. Throws a `CompileError` with all that is wrong. */
export function* checkModules(modules: readonly Module[], options: CheckOptions): Work<CheckedModules> {
  const root = buildRuleTree(modules);
  const problems = [...findRuleConflicts(root), ...findRedeclaredAnnotations(root)];
  const { strict = false, forbiddenBuiltins = new Set<string>() } = options;
  const units = new Map(
    modules.map((module): [Module, Unit] => {
      const globals = new Globals(root, module.package.path, module.imports);
      return [module, { root, globals, problems, isV1: module.isV1, strict, forbiddenBuiltins }];
    }),
  );
  for (const rule of root.subtree().flatMap(({ rules }) => rules)) {
    lowerRule(units.get(rule.module)!, rule);
    yield;
  }
  for (const { globals, isV1 } of units.values()) {
    if (isV1 || strict) problems.push(...globals.shadowedImportProblems());
    if (strict) problems.push(...globals.unusedImportProblems());
  }
  const dependencies = yield* buildDependencyGraph(root);
  const order = sortByDependency(dependencies);
  problems.push(...findRecursion(root, dependencies, order));
  throwProblems(problems);
  const types = yield* checkRuleTypes(root, dependencies, order, problems);
  throwProblems(problems);
  return { root, order, dependencies, types };
}

/** Throws the problems, if there are any, in the order of the source and each once. */
export function throwProblems(problems: readonly Problem[]): void {
  if (problems.length === 0) return;
  const distinct = new Map<string, Problem>();
  for (const { code, message, details, location: at } of problems) {
    const location = at && { file: at.file, row: at.row, col: at.col };
    const problem = { code, message, ...(location && { location }), ...(details && { details }) };
    distinct.set(JSON.stringify(problem), problem);
  }
  throw new CompileError([...distinct.values()].toSorted(byPosition));
}

function byPosition({ location: a }: Problem, { location: b }: Problem): number {
  if (!a || !b) return a ? -1 : b ? 1 : 0;
  return a.file === b.file ? a.row - b.row || a.col - b.col : a.file < b.file ? -1 : 1;
}
