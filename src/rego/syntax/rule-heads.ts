import type { Rule, Term } from './ast.js';
import type { Cursor } from './cursor.js';
import { readInfixOrPair } from './operators.js';
import { readSuffixes, readVar } from './terms.js';

/** What a rule has before its body. */
export interface Head extends Pick<Rule, 'name' | 'path' | 'args'> {
  /** Whether it has parentheses, even empty ones. */
  readonly isCall: boolean;
  readonly operator?: 'contains' | '=' | ':=';
  readonly value?: Term;
}

/** `if` and `contains` go on with a rule, unless they start a reference on a line of their own. */
export function atRuleKeyword(cursor: Cursor, keyword: 'if' | 'contains'): boolean {
  return cursor.atKeyword(keyword) && !(cursor.token.gap === 'newline' && cursor.startsRef());
}

/** `undefined` unless the term is a name, with or without a path and arguments. */
export function headOf(term: Term, operator?: Head['operator'], value?: Term): Head | undefined {
  const isCall = term.kind === 'call';
  const target = isCall ? term.operator : term;
  const name = target.kind === 'ref' ? target.head : target;
  if (name.kind !== 'var' || (isCall && term.infix)) return undefined;
  return {
    name,
    path: target.kind === 'ref' ? target.path : [],
    args: isCall ? term.args : [],
    isCall,
    operator,
    value,
  };
}

/** `:= value` or `= value`, if one follows. */
export function readRuleValue(cursor: Cursor): Pick<Head, 'operator' | 'value'> {
  const { kind } = cursor.token;
  if (kind !== '=' && kind !== ':=') return {};
  cursor.take();
  return { operator: kind, value: readInfixOrPair(cursor) };
}

/** The cursor is at a word. Here alone a space may follow a name, as in `deny [msg]`. */
export function readHead(cursor: Cursor): Head {
  const { start } = cursor.token;
  const name = readVar(cursor);
  if (cursor.at('[') || cursor.at('(') || cursor.at('.')) cursor.closeGap();
  const term = readSuffixes(cursor, name);
  const head = headOf(term);
  if (!head) throw cursor.mismatch(`invalid rule head: ${cursor.text.slice(start, cursor.lastEnd)}`, start);
  if (!atRuleKeyword(cursor, 'contains')) return Object.assign(head, readRuleValue(cursor));
  if (head.args.length > 0)
    throw cursor.unexpected('the contains keyword can only be used with multi-value rule definitions');
  cursor.take();
  return { ...head, operator: 'contains', value: readInfixOrPair(cursor) };
}
