import { signatures } from '../types/signatures.js';
import type { Body, Expr } from './ast.js';
import { type Cursor, parseProblem } from './cursor.js';
import { readDefaultRule } from './default-rules.js';
import { importHint, readExpr } from './expressions.js';
import { dottedName, termTypeName } from './nodes.js';
import { atRuleKeyword, type Head, headOf, readHead } from './rule-heads.js';
import { buildRules, keywordNameProblems, readRestOfRule, type RuleStatement } from './rules.js';

/** Expressions joined by semicolons. */
export function readExprStatement(cursor: Cursor): Body {
  const body = [readExpr(cursor)];
  while (cursor.takeIf(';')) body.push(readExpr(cursor));
  return body;
}

/** The head that an expression amounts to, as `p := 1` and `f(1)` do, or else why it is none. */
function exprAsHead(expr: Expr): Head | string {
  if (expr.withs.length > 0) return 'expressions using with keyword cannot be used for rule head';
  switch (expr.kind) {
    case 'unify':
    case 'assign':
      return (
        headOf(expr.left, expr.kind === 'assign' ? ':=' : '=', expr.right) ??
        `${termTypeName(expr.left)} cannot be used for rule name`
      );
    case 'term': {
      const { term } = expr;
      if (term.kind === 'call' && signatures.has(dottedName(term.operator) ?? ''))
        return 'rule name conflicts with built-in function';
      if (term.kind === 'call' && term.args.length === 0)
        return 'rule argument list must take at least one argument';
      return (term.kind !== 'var' && headOf(term)) || `${termTypeName(term)} cannot be used for rule name`;
    }
    case 'some':
    case 'someIn':
      return "'some' declarations cannot be used for rule head";
    default:
      return `${expr.kind === 'not' && !expr.enclosing ? 'negated expressions' : 'expression'} cannot be used for rule head`;
  }
}

/** A rule with no body is written as an expression. */
function readFact(cursor: Cursor): RuleStatement {
  const first = cursor.token;
  const [expr, ...others] = readExprStatement(cursor);
  const head = others.length > 0 ? 'multiple expressions cannot be used for rule head' : exprAsHead(expr!);
  if (typeof head !== 'string') return buildRules(cursor, head, first.start);
  const message = head + importHint(cursor, first.text, cursor.token.text);
  return { rules: [], problems: [parseProblem(message, cursor.locate(first.start))], v1Problems: [] };
}

/** Whether the token is a keyword that is meant as the name of a rule, as in `in := 1`. */
export function atKeywordAsName(cursor: Cursor): boolean {
  if (!cursor.atKeyword() || ['true', 'false', 'null', 'default'].includes(cursor.token.text)) return false;
  const { kind } = cursor.peek();
  return kind === ':=' || kind === '=' || kind === '(';
}

/** Any statement but `package` and `import`. */
export function readRuleStatement(cursor: Cursor): RuleStatement {
  if (cursor.atBareKeyword('default') && cursor.peek().kind === 'word') {
    const rule = readDefaultRule(cursor);
    return { rules: [rule], problems: keywordNameProblems(cursor, rule), v1Problems: [] };
  }
  const isMisnamed = atKeywordAsName(cursor);
  const { kind, text, start } = cursor.token;
  const isName = kind === 'word' && !cursor.atBareKeyword(text) && !cursor.text.startsWith('set()', start);
  if (!isName && !isMisnamed) return readFact(cursor);
  const before = cursor.mark();
  const head = readHead(cursor);
  if (isMisnamed || head.operator === 'contains' || cursor.at('{') || atRuleKeyword(cursor, 'if'))
    return readRestOfRule(cursor, head);
  cursor.rewind(before);
  return readFact(cursor);
}
