import type { Term } from './ast.js';
import { type Cursor, Mismatch } from './cursor.js';
import { infixCall } from './nodes.js';
import { readTerm } from './terms.js';
import type { TokenKind } from './tokens.js';

export const MEMBER = 'internal.member_2';
export const MEMBER_WITH_KEY = 'internal.member_3';

interface Operator {
  readonly builtin: string;
  readonly precedence: number;
}

const IN: Operator = { builtin: MEMBER, precedence: 0 };

/** From the loosest to the tightest. All group to the left. */
const LEVELS: ReadonlyArray<Partial<Record<TokenKind, string>>> = [
  { '==': 'equal', '!=': 'neq', '<': 'lt', '>': 'gt', '<=': 'lte', '>=': 'gte' },
  { '|': 'or' },
  { '&': 'and' },
  { '+': 'plus', '-': 'minus' },
  { '*': 'mul', '/': 'div', '%': 'rem' },
];

const OPERATORS = new Map<string, Operator>(
  LEVELS.flatMap((level, index) =>
    Object.entries(level).map(([kind, builtin]) => [kind, { builtin, precedence: index + 1 }] as const),
  ),
);

function operatorAt(cursor: Cursor): Operator | undefined {
  return cursor.atBareKeyword('in') ? IN : OPERATORS.get(cursor.token.kind);
}

/** Applies the operators that follow `first`, which began at `start`, down to those of precedence `loosest`. */
export function continueInfix(cursor: Cursor, first: Term, start: number, loosest = IN.precedence): Term {
  let left = first;
  for (let operator; (operator = operatorAt(cursor)) && operator.precedence >= loosest;) {
    const written = cursor.locate(cursor.take().start);
    const right = readInfix(cursor, operator.precedence + 1);
    left = infixCall(operator.builtin, [left, right], written, cursor.locate(start));
  }
  return left;
}

export function readInfix(cursor: Cursor, loosest = IN.precedence): Term {
  const { start } = cursor.token;
  return continueInfix(cursor, readTerm(cursor), start, loosest);
}

function readPairMembership(cursor: Cursor, key: Term, start: number): Term {
  cursor.take();
  const value = readInfix(cursor, IN.precedence + 1);
  if (!cursor.atKeyword('in')) throw cursor.unexpected();
  const written = cursor.locate(cursor.take().start);
  const domain = readInfix(cursor, IN.precedence + 1);
  return infixCall(MEMBER_WITH_KEY, [key, value, domain], written, cursor.locate(start));
}

/** As `readInfix`, in a place where commas separate nothing, so that `key, value in xs` can be meant. */
export function readInfixOrPair(cursor: Cursor, readFirst = readTerm): Term {
  const { start } = cursor.token;
  const key = continueInfix(cursor, readFirst(cursor), start, IN.precedence + 1);
  const pair = cursor.at(',') ? cursor.attempt(() => readPairMembership(cursor, key, start)) : key;
  return continueInfix(cursor, pair instanceof Mismatch ? key : pair, start);
}
