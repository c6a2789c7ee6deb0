import type { Rule, Term } from './ast.js';
import type { Cursor } from './cursor.js';
import { readInfixOrPair } from './operators.js';
import { readSuffixes, readVar } from './terms.js';

/** What a rule has before its body. */
export interface Head extends Pick<Rule, 'name' | 'path' | 'args'> {
  /** The name, path and arguments together. */
  readonly term: Term;
  readonly operator?: 'contains' | '=' | ':=';
  readonly value?: Term;
}

/** `if` and `contains` go on with a rule, unless they start a reference on a line of their own. */
export function atRuleKeyword(cursor: Cursor, keyword: 'if' | 'contains'): boolean {
  return cursor.atKeyword(keyword) && !(cursor.token.gap === 'newline' && cursor.startsRef());
}

function split(term: Term): Pick<Head, 'name' | 'path' | 'args'> | undefined {
  const [target, args] = term.kind === 'call' ? [term.operator, term.args] : [term, []];
  if (target.kind === 'var') return { name: target, path: [], args };
  return target.kind === 'ref' && target.head.kind === 'var'
    ? { name: target.head, path: target.path, args }
    : undefined;
}

/** `:= value` or `= value`, if one follows. */
export function readRuleValue(cursor: Cursor): Pick<Head, 'operator' | 'value'> {
  const { kind } = cursor.token;
  if (kind !== '=' && kind !== ':=') return {};
  cursor.take();
  return { operator: kind, value: readInfixOrPair(cursor) };
}

/** The cursor is at a word. */
export function readHead(cursor: Cursor): Head {
  const { start } = cursor.token;
  const term = readSuffixes(cursor, readVar(cursor));
  const parts = split(term);
  if (!parts) throw cursor.mismatch(`invalid rule head: ${cursor.text.slice(start, cursor.lastEnd)}`, start);
  const { name, path, args } = parts;
  if (!atRuleKeyword(cursor, 'contains')) {
    const { operator, value } = readRuleValue(cursor);
    return { term, name, path, args, operator, value };
  }
  if (args.length > 0)
    throw cursor.unexpected('the contains keyword can only be used with multi-value rule definitions');
  cursor.take();
  return { term, name, path, args, operator: 'contains', value: readInfixOrPair(cursor) };
}
