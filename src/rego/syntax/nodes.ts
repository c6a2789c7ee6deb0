import { flattenPairs } from '../../value/pairs.js';
import type { CallTerm, Expr, Location, RefTerm, Rule, ScalarTerm, Term, VarTerm } from './ast.js';
import { typeName, type Scalar } from '../../value/value.js';

export type SyntaxNode = Term | Expr;

export function scalar(value: Scalar, location: Location): ScalarTerm {
  return { kind: 'scalar', value, location };
}

/** The call that an operator stands for. `builtin` may have dots. */
export function infixCall(builtin: string, args: Term[], operatorAt: Location, location: Location): CallTerm {
  const dot = builtin.indexOf('.');
  const head: VarTerm = {
    kind: 'var',
    name: dot < 0 ? builtin : builtin.slice(0, dot),
    location: operatorAt,
  };
  const operator: VarTerm | RefTerm =
    dot < 0
      ? head
      : { kind: 'ref', head, path: [scalar(builtin.slice(dot + 1), operatorAt)], location: operatorAt };
  return { kind: 'call', operator, args, infix: true, location };
}

export function stringOf(term: Term): string | undefined {
  return term.kind === 'scalar' && typeof term.value === 'string' ? term.value : undefined;
}

/** `a.b.c`, for a variable or a reference that has only strings in its path. */
export function dottedName(term: Term): string | undefined {
  if (term.kind === 'var') return term.name;
  if (term.kind !== 'ref' || term.head.kind !== 'var') return undefined;
  const path = term.path.map(stringOf);
  return path.includes(undefined) ? undefined : [term.head.name, ...path].join('.');
}

/** What OPA calls this kind of term. */
export function termTypeName(term: Term): string {
  if (term.kind === 'scalar') return typeName(term.value);
  if (term.kind === 'comprehension') return `${term.yields}comprehension`;
  return term.kind === 'template' ? 'templatestring' : term.kind;
}

function operandsOf(node: SyntaxNode): ReadonlyArray<SyntaxNode | string | undefined> {
  switch (node.kind) {
    case 'scalar':
    case 'var':
      return [];
    case 'ref':
      return [node.head, ...node.path];
    case 'array':
    case 'set':
      return node.items;
    case 'object':
      return flattenPairs(node.entries);
    case 'comprehension':
      return [node.key, node.value, ...node.body];
    case 'call':
      return [node.operator, ...node.args];
    case 'template':
      return node.parts;
    case 'term':
      return [node.term];
    case 'unify':
    case 'assign':
      return [node.left, node.right];
    case 'some':
      return node.vars;
    case 'someIn':
      return [node.key, node.value, node.domain];
    case 'every':
      return [node.key, node.value, node.domain, ...node.body];
    case 'not':
      return node.operand.body;
    case 'and':
    case 'or':
      return [...node.left.body, ...node.right.body];
  }
}

/** The terms and expressions directly inside a node, in source order. */
export function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children = operandsOf(node).filter((operand) => typeof operand === 'object');
  return 'withs' in node
    ? children.concat(node.withs.flatMap(({ target, value }) => [target, value]))
    : children;
}

export function childrenOfRule({ path, args, branches }: Rule): SyntaxNode[] {
  return [...path, ...args, ...branches.flatMap(({ value, body }) => [value, ...body])];
}
