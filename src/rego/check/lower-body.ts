import type * as ast from '../syntax/ast.js';
import { reportArity, resolveCallee } from './callees.js';
import { declareVariable, lowerAssignment, lowerSomeIn } from './lower-declarations.js';
import {
  holdInVariable,
  lowerCallValue,
  lowerOptional,
  lowerTerm,
  lowerTerms,
  lowerToPlain,
} from './lower-terms.js';
import { withModifiers } from './lower-with.js';
import type { Closure, SimpleStep, Step, Term } from './lowered.js';
import {
  nestedSite,
  NO_MODIFIERS,
  report,
  reportUnusedVariables,
  sealedSite,
  type Site,
  stepBase,
} from './site.js';

const NEGATED = 'negated expression';

export function lowerBody(site: Site, body: ast.Body): void {
  for (const expr of body) lowerExpr(site, expr);
}

export function lowerExpr(outer: Site, expr: ast.Expr): void {
  const site = withModifiers(outer, expr);
  const step = stepFor(site, expr);
  if (step) site.steps.push(step);
}

/** The value of an expression, rather than whether it holds. */
export function lowerTermExprValue(site: Site, expr: ast.TermExpr): Term {
  return lowerToPlain(withModifiers(site, expr), expr.term);
}

/** The last step of an expression. Those that lead up to it are added to the site. */
function stepFor(site: Site, expr: ast.Expr): Step | undefined {
  const base = stepBase(site, expr.location);
  switch (expr.kind) {
    case 'term':
      if (expr.term.kind === 'call') return lowerCallStatement(site, expr.term, expr.location);
      return { kind: 'test', term: lowerTerm(site, expr.term), ...base };
    case 'unify':
      return {
        kind: 'unify',
        left: lowerTerm(site, expr.left),
        right: lowerTerm(site, expr.right),
        assigned: false,
        ...base,
      };
    case 'assign':
      return lowerAssignment(site, expr);
    case 'some':
      for (const variable of expr.vars) declareVariable(site, variable, 'declared', expr.location);
      return undefined;
    case 'someIn':
      return lowerSomeIn(site, expr);
    case 'every':
      return lowerEvery(site, expr);
    case 'not':
      return lowerNot(site, expr);
    case 'and':
    case 'or': {
      const place = `implicit ${expr.kind} operand`;
      return {
        kind: expr.kind,
        left: lowerOperand(site, expr.left, place),
        right: lowerOperand(site, expr.right, place),
        ...base,
      };
    }
  }
}

function lowerCallStatement(site: Site, call: ast.CallTerm, location: ast.Location): Step | undefined {
  const base = stepBase(site, location);
  const callee = resolveCallee(site, call);
  if (callee?.name === 'print') {
    const asExpr = (term: ast.Term): ast.TermExpr => ({
      kind: 'term',
      term,
      withs: [],
      location: term.location,
    });
    return { kind: 'print', operands: call.args.map((arg) => lowerOptional(site, asExpr(arg))), ...base };
  }
  const extra = call.args.length - (callee?.arity ?? 0);
  if ((callee?.name === 'eq' || callee?.name === 'assign') && extra === 0) {
    const [left, right] = call.args as [ast.Term, ast.Term];
    return stepFor(site, {
      kind: callee.name === 'eq' ? 'unify' : 'assign',
      left,
      right,
      withs: [],
      location,
    });
  }
  if (callee?.name.startsWith('rego.metadata.') && extra <= 1) {
    const left = lowerCallValue(site, { ...call, args: [] }, callee);
    if (!call.args[0]) return { kind: 'test', term: left, ...base };
    return { kind: 'unify', left, right: lowerTerm(site, call.args[0]), assigned: false, ...base };
  }
  const args = lowerTerms(site, call.args);
  if (!callee) return undefined;
  if (extra !== 0 && extra !== 1) reportArity(site, callee, args, location);
  return { kind: 'call', callee, args: args.slice(0, callee.arity), output: args[callee.arity], ...base };
}

function lowerEvery(site: Site, expr: ast.EveryExpr): Step {
  const domain = holdInVariable(site, lowerTerm(site, expr.domain));
  const inner = nestedSite(site, expr.body, true);
  const [key, value] = [expr.key, expr.value].map((term) => {
    if (!term) return inner.scope.temporary(expr.location);
    declareVariable(inner, term, 'declared', expr.body[0]?.location ?? expr.location);
    const variable = inner.scope.mention(term);
    inner.scope.markUnused(term.name);
    return variable;
  });
  lowerBody(inner, expr.body);
  reportUnusedVariables(inner);
  const body = { steps: inner.steps, sealed: false };
  return { kind: 'every', key: key!, value: value!, domain, body, ...stepBase(site, expr.location) };
}

const isSimple = (step: Step): step is SimpleStep =>
  step.kind === 'test' || step.kind === 'unify' || step.kind === 'call';

function lowerNot(site: Site, expr: ast.NotExpr): Step | undefined {
  const base = stepBase(site, expr.location);
  const only = expr.operand.body[0];
  if (expr.enclosing || expr.operand.braced || !only || only.kind === 'assign') {
    return { kind: 'not', operand: lowerOperand(site, expr.operand, NEGATED), ...base };
  }
  const step = stepFor(site, only);
  if (!step) return undefined;
  const inner = { ...step, modifiers: NO_MODIFIERS };
  if (isSimple(inner)) return { kind: 'negated', step: inner, ...base };
  return { kind: 'not', operand: { steps: [inner], sealed: true }, ...base };
}

function lowerOperand(site: Site, { body, braced }: ast.Operand, place: string): Closure {
  const isNegated = place === NEGATED;
  if (!braced && body[0]?.kind === 'assign') {
    report(site, 'rego_compile_error', `cannot assign vars inside ${place}`, site.expression);
  }
  const inner = braced ? nestedSite(site, body, isNegated) : sealedSite(site);
  lowerBody(inner, body);
  if (braced) reportUnusedVariables(inner);
  if (braced && !isNegated) site.scope.adoptMentions(inner.scope);
  return { steps: inner.steps, sealed: !braced };
}
