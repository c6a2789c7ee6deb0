import type { Body, Import } from '../syntax/ast.js';
import { type CheckedModules, type CheckOptions, throwProblems } from './check-modules.js';
import { Globals } from './globals.js';
import { type LoweredQuery, lowerQuery } from './lower-query.js';
import type { Unit } from './site.js';
import { checkQueryTypes } from './types/check-types.js';

export interface QuerySurroundings extends CheckOptions {
  readonly package: readonly string[];
  readonly imports: readonly Import[];
}

/** Runs every pass on a query. Throws a `CompileError` with all that is wrong. */
export function checkQuery(
  { root, types }: CheckedModules,
  body: Body,
  options: QuerySurroundings,
): LoweredQuery {
  if (body.length === 0)
    throwProblems([{ code: 'rego_compile_error', message: 'empty query cannot be compiled' }]);
  const { strict = false, forbiddenBuiltins = new Set<string>() } = options;
  const globals = new Globals(root, options.package, options.imports);
  const unit: Unit = { root, globals, problems: [], isV1: false, strict, forbiddenBuiltins };
  const lowered = lowerQuery(unit, body);
  if (unit.problems.length === 0) checkQueryTypes(types, lowered.steps, unit.problems);
  throwProblems(unit.problems);
  return lowered;
}
