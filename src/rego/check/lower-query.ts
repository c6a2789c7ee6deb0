import type * as ast from '../syntax/ast.js';
import { namedFunction } from './callees.js';
import { lowerExpr } from './lower-body.js';
import { holdInVariable, lowerTerm } from './lower-terms.js';
import { withModifiers } from './lower-with.js';
import type { Step, Term, Variable } from './lowered.js';
import { orderQuery } from './order.js';
import { Scope } from './scope.js';
import { NO_MODIFIERS, reportUnusedVariables, type Site, stepBase, type Unit } from './site.js';
import { stepVariables, visitStepTerms } from './walk.js';

export interface LoweredQuery {
  readonly steps: readonly Step[];
  /** For each expression of the source, its value, which is `true` for one that only holds or fails. */
  readonly values: readonly Term[];
  /** The variables that the source names. */
  readonly variables: readonly Variable[];
}

export function lowerQuery(unit: Unit, body: ast.Body): LoweredQuery {
  const scope = new Scope(body);
  const site: Site = { unit, scope, steps: [], expression: body[0]!.location, modifiers: NO_MODIFIERS };
  const values = body.map((expr): Term => {
    const { location } = expr;
    if (expr.kind !== 'term' || !givesValue(site, expr.term)) {
      lowerExpr(site, expr);
      return { kind: 'constant', value: true, location };
    }
    const inner = withModifiers(site, expr);
    const term = holdInVariable(inner, lowerTerm(inner, expr.term));
    // A query of one expression with one answer shows `false`. In any other, `false` is no solution.
    if (body.length > 1 || iterates(site.steps) || term.label) {
      site.steps.push({ kind: 'test', term, ...stepBase(inner, location) });
    }
    return term;
  });
  reportUnusedVariables(site);
  const named = site.steps.flatMap(stepVariables).filter(({ label }) => label && label !== '_');
  return {
    steps: unit.problems.length > 0 ? [] : orderQuery(site.steps, unit.problems),
    values,
    variables: [...new Map(named.map((variable) => [variable.name, variable])).values()],
  };
}

/** Not so for `print(x)`, nor for a call that names its output, as in `count(xs, n)`. */
function givesValue(site: Site, term: ast.Term): boolean {
  if (term.kind !== 'call') return true;
  const callee = namedFunction(site, term.operator);
  return !callee || (callee.arity === term.args.length && !['print', 'eq', 'assign'].includes(callee.name));
}

function iterates(steps: readonly Step[]): boolean {
  let found = false;
  for (const step of steps) {
    found ||= step.kind === 'call' && step.callee.name === 'walk';
    visitStepTerms(step, (term) => (found ||= term.kind === 'variable' && term.label !== undefined));
  }
  return found;
}
