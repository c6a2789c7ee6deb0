import type { Value } from '../../value/value.js';
import type { CallTerm, Location, Term } from '../syntax/ast.js';
import { describeTypes } from '../types/describe.js';
import { signatures } from '../types/signatures.js';
import type { Callee, Term as LoweredTerm } from './lowered.js';
import { describePath } from './rule-tree.js';
import { report, type Site } from './site.js';
import { newEnvironment } from './types/environment.js';
import { RuleTypes } from './types/rule-types.js';
import { typeOfOperand } from './types/term-types.js';

type Name = readonly [string, ...Value[]];

/** `a.b` as `["a", "b"]`, when the term is no more than such a name. */
function nameIn(term: Term): Name | undefined {
  if (term.kind === 'var') return [term.name];
  if (term.kind !== 'ref' || term.head.kind !== 'var') return undefined;
  const keys = term.path.map((key) => (key.kind === 'scalar' ? key.value : undefined));
  return keys.includes(undefined) ? undefined : [term.head.name, ...(keys as Value[])];
}

function builtinNamed([head, ...keys]: Name): Callee | undefined {
  const name = describePath(head, keys);
  const signature = signatures.get(name);
  return signature && { name, arity: signature.params.length };
}

function resolveGlobally(site: Site, [head, ...keys]: Name): Name {
  const global = site.unit.globals.resolve(head);
  return global ? [...global, ...keys] : [head, ...keys];
}

function functionNamed(site: Site, name: Name): Callee | undefined {
  if (name[0] !== 'data') return builtinNamed(name);
  const node = site.unit.root.find(name.slice(1));
  return node?.isFunction ? { name: node.name, arity: node.rules[0]!.source.args.length, node } : undefined;
}

/** The function that a term names, as the target or value of a `with`. A variable of that name wins. */
export function namedFunction(site: Site, term: Term): Callee | undefined {
  const name = nameIn(term);
  return name && !site.scope.hides(name[0]) ? functionNamed(site, resolveGlobally(site, name)) : undefined;
}

/** The built-in that the target of a `with` names, where a variable has the same name. */
export function hiddenBuiltin(site: Site, term: Term): Callee | undefined {
  const name = nameIn(term);
  return name && site.scope.hides(name[0]) ? builtinNamed(name) : undefined;
}

/** Finds what a call calls, or reports that there is no such function. */
export function resolveCallee(site: Site, call: CallTerm): Callee | undefined {
  const written = nameIn(call.operator);
  if (!written) {
    report(site, 'rego_type_error', 'undefined function: its name must be constant', call.location);
    return undefined;
  }
  const resolved = resolveGlobally(site, written);
  const isHidden = site.scope.hides(written[0]);
  // A policy's own function named `plus` replaces `+` too, as in OPA.
  const callee =
    (isHidden ? builtinNamed(written) : undefined) ??
    functionNamed(site, resolved) ??
    (call.infix ? builtinNamed(written) : undefined);
  if (!callee) {
    const [head, ...keys] = resolved;
    report(site, 'rego_type_error', `undefined function ${describePath(head, keys)}`, call.location);
  } else if (!callee.node) checkBuiltinIsAllowed(site, callee.name, call.location);
  return callee;
}

export function checkBuiltinIsAllowed(site: Site, name: string, location: Location): void {
  const { isV1, strict, forbiddenBuiltins } = site.unit;
  if (forbiddenBuiltins.has(name)) {
    report(site, 'rego_type_error', `unsafe built-in function calls in expression: ${name}`, location);
  } else if ((isV1 || strict) && signatures.get(name)?.deprecated) {
    report(site, 'rego_type_error', `deprecated built-in function calls in expression: ${name}`, location);
  }
}

export function reportArity(
  site: Site,
  { name, arity, node }: Callee,
  args: readonly LoweredTerm[],
  location: Location,
): void {
  const got = args.length;
  const message = node
    ? `function ${name} has arity ${arity}, got ${got} argument${got === 1 ? '' : 's'}`
    : `${name}: arity mismatch`;
  // No rule or variable has a type yet.
  const env = newEnvironment(new RuleTypes(site.unit.root, () => []), []);
  const have = describeTypes(args.map((arg) => typeOfOperand(env, arg)));
  const details = node
    ? undefined
    : [`have: ${have}`, `want: ${describeTypes(signatures.get(name)!.params)}`];
  site.unit.problems.push({ code: 'rego_type_error', message, location, details });
}
