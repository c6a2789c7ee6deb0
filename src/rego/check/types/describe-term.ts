import { printRego } from '../../../value/print-rego.js';
import type { Ref, Term } from '../lowered.js';
import { describePath } from '../rule-tree.js';
import type { Environment } from './environment.js';

function describeTerm(env: Environment, term: Term): string {
  const list = (terms: readonly Term[]): string => terms.map((inner) => describeTerm(env, inner)).join(', ');
  switch (term.kind) {
    case 'constant':
      return printRego(term.value);
    case 'variable': {
      const origin = env.origins.get(term.name);
      if (!origin) return term.label ?? '_';
      return origin.kind === 'call'
        ? `${origin.callee.name}(${list(origin.args)})`
        : describeTerm(env, origin);
    }
    case 'ref':
      return describeRef(env, term, term.path.length);
    case 'array':
      return `[${list(term.items)}]`;
    case 'set':
      return term.items.length > 0 ? `{${list(term.items)}}` : 'set()';
    case 'object':
      return `{${term.entries.map(([key, value]) => `${describeTerm(env, key)}: ${describeTerm(env, value)}`).join(', ')}}`;
    case 'comprehension':
      return term.yields === 'array' ? '[… | …]' : '{… | …}';
    case 'template':
      return '$"…"';
  }
}

/** A reference as far as its first `length` keys, with rules and imports by their full names. */
export function describeRef(env: Environment, { head, path }: Ref, length: number): string {
  return path
    .slice(0, length)
    .reduce(
      (text, key) =>
        key.kind === 'constant' ? describePath(text, [key.value]) : `${text}[${describeTerm(env, key)}]`,
      typeof head === 'string' ? head : describeTerm(env, head),
    );
}
