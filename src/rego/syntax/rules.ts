import type { Problem } from '../errors.js';
import type { Body, Branch, Location, Rule } from './ast.js';
import { type Cursor, parseProblem } from './cursor.js';
import { readDefaultRule } from './default-rules.js';
import { importHint, readBlock, readExpr } from './expressions.js';
import { dottedName, termTypeName } from './nodes.js';
import { readBranch, readElseBranches, type WrittenBranch } from './rule-bodies.js';
import { atRuleKeyword, type Head, readHead } from './rule-heads.js';
import { signatures } from '../types/signatures.js';
import { V0_KEYWORDS } from './tokens.js';

/** What one statement gave. */
export interface RuleStatement {
  readonly rules: readonly Rule[];
  /** Faults that leave the rest of the module readable. */
  readonly problems: readonly Problem[];
  /** Faults only in v1, which an import further down may yet ask for. */
  readonly v1Problems: readonly Problem[];
}

/** Expressions joined by semicolons. */
export function readExprStatement(cursor: Cursor): Body {
  const body = [readExpr(cursor)];
  while (cursor.takeIf(';')) body.push(readExpr(cursor));
  return body;
}

function whyNotARule([expr, ...others]: Body): string {
  if (!expr || others.length > 0) return 'multiple expressions cannot be used for rule head';
  if (expr.withs.length > 0) return 'expressions using with keyword cannot be used for rule head';
  switch (expr.kind) {
    case 'not':
      return 'negated expressions cannot be used for rule head';
    case 'some':
    case 'someIn':
      return "'some' declarations cannot be used for rule head";
    case 'unify':
    case 'assign':
      return `${termTypeName(expr.left)} cannot be used for rule name`;
    case 'term':
      if (expr.term.kind === 'call') return 'rule name conflicts with built-in function';
      return `${termTypeName(expr.term)} cannot be used for rule name`;
    default:
      return 'expression cannot be used for rule head';
  }
}

/** Reads a statement that is no rule, to say what it is instead. */
function readStrayExpr(cursor: Cursor): RuleStatement {
  const first = cursor.token;
  const body = readExprStatement(cursor);
  const message = whyNotARule(body) + importHint(cursor, first.text, cursor.token.text);
  return { rules: [], problems: [parseProblem(message, cursor.locate(first.start))], v1Problems: [] };
}

function keywordNameProblems(cursor: Cursor, { name, path, args }: Rule): Problem[] {
  const isBuiltin = args.length > 0 && (name.name === 'and' || name.name === 'or');
  if (path.length > 0 || isBuiltin || !cursor.dialect.isKeyword(name.name)) return [];
  return [parseProblem(`${name.name} keyword cannot be used for rule name`, name.location)];
}

function v1ProblemsOf(head: Head, rule: Rule, written: readonly WrittenBranch[]): Problem[] {
  const problems: Problem[] = [];
  const report = (message: string, location: Location): void =>
    void problems.push(parseProblem(message, location));
  for (const { branch, hasIf } of written)
    if (branch.body.length > 0 && !hasIf)
      report('`if` keyword is required before rule body', branch.location);
  if (rule.form === 'multi' && head.operator !== 'contains')
    report('`contains` keyword is required for partial set rules', rule.location);
  else if (!head.value && head.term.kind !== 'call' && rule.branches[0].body.length === 0)
    report('rule must have value assignment and/or body declaration', rule.location);
  return problems;
}

/** `p { a } { b }` is two rules with one head. */
function readChainedRules(cursor: Cursor, first: Rule): Rule[] {
  const rules = [first];
  while (cursor.at('{')) {
    const { start } = cursor.token;
    const body = readBlock(cursor);
    const location = cursor.locate(start);
    rules.push({ ...first, branches: [{ ...first.branches[0], body, location }], location });
  }
  return rules;
}

function readRestOfRule(cursor: Cursor, head: Head): RuleStatement {
  const { name, path, args, term, operator, value } = head;
  const { start } = name.location;
  // v0's `p[x] { … }`. With `if`, the same head makes an object.
  const isOldSet = !value && term.kind === 'ref' && path.length === 1 && !atRuleKeyword(cursor, 'if');
  const isMulti = isOldSet || operator === 'contains';
  const own = readBranch(cursor, start, isOldSet ? { value: path[0]! } : head);
  const hasBody = own.branch.body.length > 0;
  const elses = hasBody ? readElseBranches(cursor, head, isMulti) : [];
  const rule: Rule = {
    name,
    path: isOldSet ? [] : path,
    form: isMulti ? 'multi' : args.length > 0 ? 'function' : 'single',
    args,
    isDefault: false,
    branches: [own.branch, ...elses.map(({ branch }): Branch => branch)],
    annotations: [],
    location: elses.length > 0 ? cursor.locate(start) : own.branch.location,
  };
  return {
    rules: hasBody && elses.length === 0 ? readChainedRules(cursor, rule) : [rule],
    problems: keywordNameProblems(cursor, rule),
    v1Problems: v1ProblemsOf(head, rule, [own, ...elses]),
  };
}

/** Whether the statement is a rule, given its head. Without a body, it may be the start of an expression. */
function isRule(cursor: Cursor, head: Head): boolean {
  if (head.operator === 'contains' || cursor.at('{') || atRuleKeyword(cursor, 'if')) return true;
  const goesOn = cursor.at(';') || ['with', 'and', 'or'].some((keyword) => cursor.atBareKeyword(keyword));
  if (head.value || goesOn) return !goesOn;
  const { term } = head;
  if (term.kind === 'var' || (term.kind === 'call' && signatures.has(dottedName(term.operator) ?? '')))
    return false;
  const before = cursor.mark();
  cursor.resumeAt(head.name.location.start);
  readExpr(cursor);
  const isWhole = cursor.lastEnd === before.lastEnd;
  cursor.rewind(before);
  return isWhole;
}

function atRuleName(cursor: Cursor): boolean {
  return cursor.at('word') && (cursor.startsRef() || !V0_KEYWORDS.includes(cursor.token.text));
}

export function readRuleStatement(cursor: Cursor): RuleStatement {
  if (cursor.atBareKeyword('default') && cursor.peek().kind === 'word') {
    const rule = readDefaultRule(cursor);
    return { rules: [rule], problems: keywordNameProblems(cursor, rule), v1Problems: [] };
  }
  const before = cursor.mark();
  if (atRuleName(cursor)) {
    const head = readHead(cursor);
    if (isRule(cursor, head)) return readRestOfRule(cursor, head);
    cursor.rewind(before);
  }
  return readStrayExpr(cursor);
}
