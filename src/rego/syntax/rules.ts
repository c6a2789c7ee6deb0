import type { Problem } from '../errors.js';
import type { Rule } from './ast.js';
import { type Cursor, parseProblem } from './cursor.js';
import { readBlock } from './expressions.js';
import { bareBranch, readBranch, readElseBranches, type WrittenBranch } from './rule-bodies.js';
import { atRuleKeyword, type Head } from './rule-heads.js';

/** What one statement gave. */
export interface RuleStatement {
  readonly rules: readonly Rule[];
  /** Faults that leave the rest of the module readable. */
  readonly problems: readonly Problem[];
  /** Faults only in v1, which an import further down may yet ask for. */
  readonly v1Problems: readonly Problem[];
}

export function keywordNameProblems(
  cursor: Cursor,
  { name, path, args }: Pick<Rule, 'name' | 'path' | 'args'>,
): Problem[] {
  const isBuiltin = args.length > 0 && (name.name === 'and' || name.name === 'or');
  if (path.length > 0 || isBuiltin || !cursor.dialect.isKeyword(name.name)) return [];
  return [parseProblem(`${name.name} keyword cannot be used for rule name`, name.location)];
}

function v1ProblemsOf(head: Head, rule: Rule, written: readonly WrittenBranch[]): Problem[] {
  const problems = written
    .filter(({ branch, hasIf }) => branch.body.length > 0 && !hasIf)
    .map(({ branch }) => parseProblem('`if` keyword is required before rule body', branch.location));
  if (rule.form === 'multi' && head.operator !== 'contains')
    problems.push(parseProblem('`contains` keyword is required for partial set rules', rule.location));
  else if (!head.value && !head.isCall && rule.branches[0].body.length === 0)
    problems.push(parseProblem('rule must have value assignment and/or body declaration', rule.location));
  return problems;
}

/** v0's `p[x] { … }`. With `if`, the same head makes an object. */
function isOldSet({ value, isCall, path }: Head, hasIf: boolean): boolean {
  return !value && !isCall && path.length === 1 && !hasIf;
}

/** The rule that has been read from `start`, with its own branch first in `written`. */
export function buildRules(
  cursor: Cursor,
  head: Head,
  start: number,
  written: readonly [WrittenBranch, ...WrittenBranch[]] = [
    { branch: bareBranch(cursor, start, head), hasIf: false },
  ],
): RuleStatement {
  const { name, path, args, operator } = head;
  const [own, ...elses] = written;
  const isSet = isOldSet(head, own.hasIf);
  const rule: Rule = {
    name,
    path: isSet ? [] : path,
    form: isSet || operator === 'contains' ? 'multi' : args.length > 0 ? 'function' : 'single',
    args,
    isDefault: false,
    branches: [isSet ? { ...own.branch, value: path[0]! } : own.branch, ...elses.map(({ branch }) => branch)],
    annotations: [],
    location: elses.length > 0 ? cursor.locate(start) : own.branch.location,
  };
  return {
    rules: [rule],
    problems: keywordNameProblems(cursor, head),
    v1Problems: v1ProblemsOf(head, rule, written),
  };
}

/** `p { a } { b }` is two rules with one head. */
function readChainedRules(cursor: Cursor, first: Rule): Rule[] {
  const rules = [first];
  while (cursor.at('{')) {
    const { start } = cursor.token;
    const body = readBlock(cursor);
    const location = cursor.locate(start);
    rules.push({
      ...first,
      branches: [{ ...first.branches[0], body, head: cursor.locate(start, start + 1), location }],
      location,
    });
  }
  return rules;
}

/** Reads the bodies that follow a head. */
export function readRestOfRule(cursor: Cursor, head: Head): RuleStatement {
  const { start } = head.name.location;
  const isMulti = head.operator === 'contains' || isOldSet(head, atRuleKeyword(cursor, 'if'));
  const own = readBranch(cursor, start, head);
  if (own.branch.body.length === 0) return buildRules(cursor, head, start, [own]);
  const statement = buildRules(cursor, head, start, [own, ...readElseBranches(cursor, head, isMulti)]);
  const rule = statement.rules[0]!;
  return rule.branches.length === 1 && cursor.at('{')
    ? { ...statement, rules: readChainedRules(cursor, rule) }
    : statement;
}
