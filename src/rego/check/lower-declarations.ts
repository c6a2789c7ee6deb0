import type * as ast from '../syntax/ast.js';
import { termTypeName } from '../syntax/nodes.js';
import { extendRef, lowerTerm } from './lower-terms.js';
import type { Step, Term } from './lowered.js';
import { type Declarer, patternVariables } from './scope.js';
import { report, type Site, stepBase } from './site.js';
import { closureVariables, innerTerms, operandsOf, termClosures } from './walk.js';

export function declareVariable(site: Site, term: ast.VarTerm, by: Declarer, location: ast.Location): void {
  const { name } = term;
  if (by !== 'declared' && (name === 'input' || name === 'data') && (site.unit.isV1 || site.unit.strict)) {
    const what = by === 'arg' ? 'args' : 'variables';
    report(
      site,
      'rego_compile_error',
      `${what} must not shadow ${name} (use a different variable name)`,
      location,
    );
  }
  const fault = site.scope.declare(name, by, location);
  if (fault) report(site, 'rego_compile_error', fault, location);
}

export function lowerAssignment(site: Site, expr: ast.BindExpr): Step {
  const right = lowerTerm(site, expr.right);
  for (const target of unassignableParts(expr.left)) {
    report(site, 'rego_compile_error', `cannot assign to ${termTypeName(target)}`, target.location);
  }
  const targets = patternVariables(expr.left);
  for (const target of targets) declareVariable(site, target, 'assigned', target.location);
  const left = lowerTerm(site, expr.left);
  for (const target of targets) site.scope.markUnused(target.name);
  return { kind: 'unify', left, right, assigned: true, ...stepBase(site, expr.location) };
}

/** `some k, v in xs` is `v = xs[k]`. */
export function lowerSomeIn(site: Site, expr: ast.SomeInExpr): Step {
  const stepsBefore = site.steps.length;
  const domain = lowerTerm(site, expr.domain);
  const domainTerms = [domain, ...site.steps.slice(stepsBefore).flatMap(operandsOf)];
  const variables = (expr.key ? [expr.key, expr.value] : [expr.value]).flatMap(patternVariables);
  for (const variable of new Map(variables.map((term) => [term.name, term])).values()) {
    // In OPA, a name that is used above and in a comprehension in the domain stays the variable it was.
    const { name } = variable;
    if (site.scope.isInUse(name) && domainTerms.some((term) => isNamedInClosure(term, name))) continue;
    declareVariable(site, variable, 'declared', expr.location);
  }
  const key = expr.key ? lowerTerm(site, expr.key) : site.scope.temporary(expr.location);
  const right = extendRef(site, domain, [key], expr.domain.location);
  return {
    kind: 'unify',
    left: lowerTerm(site, expr.value),
    right,
    assigned: false,
    ...stepBase(site, expr.location),
  };
}

function isNamedInClosure(term: Term, name: string): boolean {
  const variables = termClosures(term).flatMap(closureVariables);
  return (
    variables.some(({ label }) => label === name) ||
    innerTerms(term).some((inner) => isNamedInClosure(inner, name))
  );
}

function unassignableParts(term: ast.Term): ast.Term[] {
  if (term.kind === 'array') return term.items.flatMap(unassignableParts);
  if (term.kind === 'object') return term.entries.flatMap(([, value]) => unassignableParts(value));
  return term.kind === 'var' ? [] : [term];
}
