import type * as ast from '../syntax/ast.js';
import { signatures } from '../types/signatures.js';
import { checkBuiltinIsAllowed, hiddenBuiltin, namedFunction } from './callees.js';
import { lowerTerm, lowerTerms, lowerToPlain, makePlain } from './lower-terms.js';
import type { Callee, Modifier, Term } from './lowered.js';
import type { RuleNode } from './rule-tree.js';
import { Scope } from './scope.js';
import { NO_MODIFIERS, report, type Site } from './site.js';

/** The site for an expression's steps. The values of its `with` modifiers are evaluated first, without them. */
export function withModifiers(outer: Site, expr: ast.Expr): Site {
  const site = { ...outer, expression: expr.location, modifiers: NO_MODIFIERS };
  if (expr.withs.length === 0) return site;
  // As in OPA, the modifiers of `every` and `not { … }` see names as the body does.
  const hasBody = expr.kind === 'every' || (expr.kind === 'not' && expr.operand.braced);
  const own = hasBody ? { ...site, scope: new Scope([], site.scope) } : site;
  return { ...site, modifiers: expr.withs.flatMap((modifier) => lowerModifier(own, modifier) ?? []) };
}

function lowerModifier(site: Site, { target, value, location }: ast.With): Modifier | undefined {
  const callee = namedFunction(site, target) ?? hiddenBuiltin(site, target);
  if (callee) {
    const fault = callee.node ? undefined : whyIrreplaceable(callee);
    if (fault)
      report(
        site,
        'rego_compile_error',
        `with keyword replacing built-in function: ${fault}`,
        target.location,
      );
    const replacement = namedFunction(site, value);
    refuseForbidden(site, callee, target);
    if (replacement && refuseForbidden(site, replacement, value)) return undefined;
    if (!replacement) return { target: 'function', callee, value: lowerToPlain(site, value), location };
    if (replacement.name === 'walk')
      report(site, 'rego_compile_error', 'walk cannot replace a function', value.location);
    if (!replacement.node) checkBuiltinIsAllowed(site, replacement.name, value.location);
    return { target: 'function', callee, replacement, location };
  }
  const ref = lowerTarget(site, target);
  const plainValue = lowerToPlain(site, value);
  if (ref.kind !== 'ref' || typeof ref.head !== 'string') {
    const message = 'with keyword target must reference existing input, data, or a function';
    report(site, 'rego_type_error', message, target.location);
    return undefined;
  }
  if (ref.head === 'data' && reachesIntoRule(site.unit.root, ref.path)) {
    report(
      site,
      'rego_compile_error',
      'with keyword cannot partially replace virtual document(s)',
      target.location,
    );
  }
  return { target: ref.head, path: ref.path.map((key) => makePlain(site, key)), value: plainValue, location };
}

/** `input` and `data` are the real ones even where a variable has that name, as in v0's `input := {…}; p with input as input`. */
function lowerTarget(site: Site, target: ast.Term): Term {
  const [head, path] = target.kind === 'ref' ? [target.head, target.path] : [target, []];
  if (head.kind !== 'var' || (head.name !== 'input' && head.name !== 'data')) return lowerTerm(site, target);
  return { kind: 'ref', head: head.name, path: lowerTerms(site, path), location: target.location };
}

function whyIrreplaceable({ name }: Callee): string | undefined {
  if (name.startsWith('internal.')) return `replacement of internal function "${name}" invalid`;
  if (name === 'eq' || name.startsWith('rego.metadata.')) return `replacement of "${name}" invalid`;
  if (name === 'walk') return 'target must not be a relation';
  return signatures.get(name)?.result ? undefined : 'target must not be a void function';
}

function reachesIntoRule(root: RuleNode, path: readonly Term[]): boolean {
  let node: RuleNode | undefined = root;
  for (const key of path) {
    if (!node) break;
    if (node.rules.length > 0) return true;
    node = key.kind === 'constant' ? node.child(key.value) : undefined;
  }
  return false;
}

function refuseForbidden(site: Site, { name, node }: Callee, { location }: ast.Term): boolean {
  if (node || !site.unit.forbiddenBuiltins.has(name)) return false;
  const message = `with keyword replacing built-in function: target must not be unsafe: "${name}"`;
  report(site, 'rego_compile_error', message, location);
  return true;
}
