import type { Rule, Term } from './ast.js';
import type { Cursor } from './cursor.js';
import { childrenOf, type SyntaxNode, termTypeName } from './nodes.js';
import { bareBranch } from './rule-bodies.js';
import { type Head, readHead } from './rule-heads.js';

/** Comprehensions are allowed, whatever they hold, since they are never undefined. */
function firstDynamicPart(value: Term): SyntaxNode | undefined {
  const pending: SyntaxNode[] = [value];
  for (let node; (node = pending.pop());) {
    if (node.kind === 'var' || node.kind === 'ref' || node.kind === 'call') return node;
    if (node.kind !== 'comprehension') for (const child of childrenOf(node).toReversed()) pending.push(child);
  }
  return undefined;
}

function problemWith({ operator, value, path, args }: Head, isV1: boolean): string | undefined {
  if (operator === 'contains' || (!value && !isV1 && path.length === 1)) return 'must have a value';
  const dynamic = value && firstDynamicPart(value);
  if (dynamic) return `value cannot contain ${dynamic.kind}`;
  const seen = new Set<string>();
  for (const arg of args) {
    if (arg.kind !== 'var') return `arguments cannot contain ${termTypeName(arg)}`;
    if (seen.has(arg.name)) return `arguments cannot be repeated ${arg.name}`;
    seen.add(arg.name);
  }
  return undefined;
}

/** The cursor is at `default`, and a word follows. */
export function readDefaultRule(cursor: Cursor): Rule {
  const { start } = cursor.take();
  const head = readHead(cursor);
  const problem = problemWith(head, cursor.dialect.isV1);
  if (problem) throw cursor.mismatch(`illegal default rule (${problem})`, start);
  const { name, path, args } = head;
  const location = cursor.locate(start);
  return {
    name,
    path,
    form: args.length > 0 ? 'function' : 'single',
    args,
    isDefault: true,
    branches: [{ ...bareBranch(cursor, name.location.start, head), location }],
    annotations: [],
    location,
  };
}
