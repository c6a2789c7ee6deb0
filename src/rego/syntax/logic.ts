import type { Expr, Operand, Term } from './ast.js';
import { type Cursor, Mismatch, type Reader } from './cursor.js';
import { NO_WITHS, readBlock, readSimpleExpr, readWiths } from './expressions.js';
import { readLeadingTerm, readTerm } from './terms.js';

type Connective = 'and' | 'or';

function connectiveAt(cursor: Cursor): Connective | undefined {
  return cursor.atBareKeyword('and') ? 'and' : cursor.atBareKeyword('or') ? 'or' : undefined;
}

function bare(expr: Expr): Operand {
  return { body: [expr], braced: false };
}

function isChain({ kind }: Expr): boolean {
  return kind === 'and' || kind === 'or';
}

/** `(a or b)`, `(not a)` or `(a with b as c)`: parentheses round more than a term. */
function readGroup(cursor: Cursor): Expr {
  cursor.take();
  const expr = readWiths(cursor, readChainOrSingle(cursor, readTerm));
  const isGroup = isChain(expr) || expr.kind === 'not' || expr.withs.length > 0;
  if (!isGroup) throw cursor.mismatch('non-terminated expression');
  if (!cursor.takeIf(')')) throw cursor.mismatch('expected ) to close parenthesized group');
  return expr;
}

function readSimpleOrGroup(cursor: Cursor, readFirst: Reader<Term>): Expr {
  if (!cursor.at('(')) return readSimpleExpr(cursor, readFirst);
  const simple = cursor.attempt(() => readSimpleExpr(cursor, readFirst));
  if (!(simple instanceof Mismatch)) return simple;
  const group = cursor.attempt(() => cursor.nested(readGroup));
  if (!(group instanceof Mismatch)) return group;
  throw group.reached.start >= simple.reached.start ? group : simple;
}

/** Where an operand is due, braces always hold a body. */
function readBracedOperand(cursor: Cursor): Operand {
  const { start } = cursor.token;
  const body = cursor.attempt(readBlock);
  if (!(body instanceof Mismatch)) return { body, braced: true };
  if (cursor.peek().kind === '}' || cursor.attempt(readTerm) instanceof Mismatch) throw body;
  throw cursor.mismatch(
    '`{...}` in an operand position must contain expression(s) (hint: wrap a value in parentheses)',
    start,
  );
}

function readNot(cursor: Cursor): Expr {
  const { start } = cursor.take();
  if (cursor.atKeyword('some') || cursor.atKeyword('every'))
    throw cursor.unexpected(`illegal negation of '${cursor.token.text}'`);
  const enclosing = cursor.dialect.hasEnclosingNot;
  const operand =
    enclosing && cursor.at('{')
      ? readBracedOperand(cursor)
      : bare((enclosing ? readSimpleOrGroup : readSimpleExpr)(cursor, readTerm));
  return { kind: 'not', operand, enclosing, withs: NO_WITHS, location: cursor.locate(start) };
}

function readOperand(cursor: Cursor): Operand {
  if (cursor.at('{')) return readBracedOperand(cursor);
  return bare(cursor.atKeyword('not') ? readNot(cursor) : readSimpleOrGroup(cursor, readTerm));
}

function join(cursor: Cursor, kind: Connective, left: Operand, right: Operand, start: number): Operand {
  return bare({ kind, left, right, withs: NO_WITHS, location: cursor.locate(start) });
}

function continueAnd(cursor: Cursor, first: Operand, start: number): Operand {
  let left = first;
  while (connectiveAt(cursor) === 'and') {
    cursor.take();
    left = join(cursor, 'and', left, readOperand(cursor), start);
  }
  return left;
}

/** The cursor is at the connective after `first`. `and` binds tighter than `or`. */
function continueChain(cursor: Cursor, first: Operand, start: number): Expr {
  let left = continueAnd(cursor, first, start);
  while (connectiveAt(cursor) === 'or') {
    cursor.take();
    const rightStart = cursor.token.start;
    left = join(cursor, 'or', left, continueAnd(cursor, readOperand(cursor), rightStart), start);
  }
  return left.body[0]!;
}

/** At the start of an expression, braces hold a body only if a connective follows them. */
function readChainOrSingle(cursor: Cursor, readFirst: Reader<Term>): Expr {
  const before = cursor.mark();
  const { start, kind } = cursor.token;
  if (kind === '{') {
    const body = cursor.attempt(readBlock);
    if (!(body instanceof Mismatch) && connectiveAt(cursor))
      return continueChain(cursor, { body, braced: true }, start);
    cursor.rewind(before);
  }
  const first = cursor.atBareKeyword('not') ? readNot(cursor) : readSimpleOrGroup(cursor, readFirst);
  const connective = connectiveAt(cursor);
  if (!connective) return first;
  if (kind !== '{') return continueChain(cursor, bare(first), start);
  throw cursor.mismatch(
    `operand of \`${connective}\` cannot begin with \`{\` unless the braces hold a body (hint: wrap a value in parentheses)`,
    start,
  );
}

/** Any expression but `some` and `every`, with its `with` modifiers. */
export function readLogic(cursor: Cursor): Expr {
  if (!cursor.dialect.hasLogic)
    return readWiths(
      cursor,
      cursor.atBareKeyword('not') ? readNot(cursor) : readSimpleExpr(cursor, readLeadingTerm),
    );
  const unmodified = readChainOrSingle(cursor, readLeadingTerm);
  const [modifier] = unmodified.withs;
  // `(a with b as c)` is only an operand.
  if (modifier && !isChain(unmodified))
    throw cursor.mismatch('non-terminated expression', modifier.location.start);
  const expr = readWiths(cursor, unmodified);
  const connective = connectiveAt(cursor);
  if (!connective || isChain(expr) || expr.kind === 'not') return expr;
  throw cursor.mismatch(
    `\`with\` modifier is not allowed on operand of \`${connective}\` (hint: wrap the operand in \`(...)\` or \`{...}\`, or move \`with\` to the end)`,
    expr.withs[0]!.location.start,
  );
}
