import type * as ast from '../syntax/ast.js';
import { reportArity, resolveCallee } from './callees.js';
import { lowerBody, lowerTermExprValue } from './lower-body.js';
import type { Callee, Comprehension, Ref, Term, Variable, Yielding } from './lowered.js';
import { metadataTerm } from './metadata.js';
import { nestedSite, report, reportUnusedVariables, sealedSite, type Site, stepBase } from './site.js';

/** Resolves a term's names. Each call in it becomes a step, and leaves a variable in its place. */
export function lowerTerm(site: Site, term: ast.Term): Term {
  const { location } = term;
  switch (term.kind) {
    case 'scalar':
      return { kind: 'constant', value: term.value, location };
    case 'var':
      return lowerName(site, term);
    case 'ref':
      return extendRef(site, lowerTerm(site, term.head), lowerTerms(site, term.path), location);
    case 'array':
    case 'set':
      return { kind: term.kind, items: lowerTerms(site, term.items), location };
    case 'object': {
      const entries = term.entries.map(
        ([key, value]) => [lowerTerm(site, key), lowerTerm(site, value)] as const,
      );
      return { kind: 'object', entries, location };
    }
    case 'comprehension':
      return lowerComprehension(site, term);
    case 'call':
      return lowerCallValue(site, term, resolveCallee(site, term));
    case 'template': {
      const parts = term.parts.map((part) => (typeof part === 'string' ? part : lowerOptional(site, part)));
      return { kind: 'template', parts, location };
    }
  }
}

export function lowerTerms(site: Site, terms: readonly ast.Term[]): Term[] {
  return terms.map((term) => lowerTerm(site, term));
}

/** Lowers a term so that only constants, variables and collections of those are left in it. */
export function lowerToPlain(site: Site, term: ast.Term): Term {
  return makePlain(site, lowerTerm(site, term));
}

export function makePlain(site: Site, term: Term): Term {
  switch (term.kind) {
    case 'constant':
    case 'variable':
      return term;
    case 'array':
    case 'set':
      return { ...term, items: term.items.map((item) => makePlain(site, item)) };
    case 'object':
      return {
        ...term,
        entries: term.entries.map(([key, value]) => [makePlain(site, key), makePlain(site, value)]),
      };
    default:
      return holdInVariable(site, term);
  }
}

export function holdInVariable(site: Site, term: Term): Variable {
  if (term.kind === 'variable') return term;
  const variable = site.scope.temporary(term.location);
  site.steps.push({
    kind: 'unify',
    left: variable,
    right: term,
    assigned: true,
    ...stepBase(site, term.location),
  });
  return variable;
}

export function extendRef(site: Site, head: Term, path: readonly Term[], location: ast.Location): Ref {
  if (head.kind === 'ref') return { kind: 'ref', head: head.head, path: [...head.path, ...path], location };
  return { kind: 'ref', head: holdInVariable(site, head), path, location };
}

/** An operand of `print` or of a template, which may be undefined without failing the body. */
export function lowerOptional(site: Site, expr: ast.TermExpr): Yielding {
  const inner = sealedSite(site);
  const value = lowerTermExprValue(inner, expr);
  return { steps: inner.steps, sealed: true, value };
}

function lowerName(site: Site, term: ast.VarTerm): Term {
  const global = site.scope.hides(term.name) ? undefined : site.unit.globals.resolve(term.name);
  if (!global) return site.scope.mention(term);
  const [head, ...keys] = global;
  const { location } = term;
  return { kind: 'ref', head, path: keys.map((value) => ({ kind: 'constant', value, location })), location };
}

function lowerComprehension(site: Site, term: ast.ComprehensionTerm): Comprehension {
  const inner = nestedSite(site, term.body);
  lowerBody(inner, term.body);
  const key = term.key && lowerToPlain(inner, term.key);
  const value = lowerToPlain(inner, term.value);
  reportUnusedVariables(inner);
  const { yields, location } = term;
  return { kind: 'comprehension', yields, key, value, steps: inner.steps, sealed: false, location };
}

/** A call whose result is used. With no callee, the fault has been reported. */
export function lowerCallValue(site: Site, call: ast.CallTerm, callee: Callee | undefined): Term {
  const { location } = call;
  const args = lowerTerms(site, call.args);
  const output = site.scope.temporary(location);
  if (!callee) return output;
  if (callee.name === 'print') report(site, 'rego_type_error', 'print(…) used as value', location);
  else if (args.length !== callee.arity) reportArity(site, callee, args, location);
  const metadata = site.rule && metadataTerm(callee.name, site.unit.root, site.rule, location);
  if (metadata) return metadata;
  site.steps.push({ kind: 'call', callee, args, output, ...stepBase(site, location) });
  return output;
}
