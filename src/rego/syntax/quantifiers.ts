import type { Expr, Term, VarTerm } from './ast.js';
import { type Cursor, Mismatch } from './cursor.js';
import { NO_WITHS, readBlock, readWiths } from './expressions.js';
import { dottedName } from './nodes.js';
import { MEMBER, MEMBER_WITH_KEY, readInfixOrPair } from './operators.js';
import { atName, readVar } from './terms.js';

interface Membership {
  readonly key?: Term;
  readonly value: Term;
  readonly domain: Term;
}

function asMembership(term: Term): Membership | undefined {
  if (term.kind !== 'call') return undefined;
  const name = dottedName(term.operator);
  const [first, second, third] = term.args;
  if (name === MEMBER && first && second && !third) return { value: first, domain: second };
  if (name === MEMBER_WITH_KEY && term.args.length === 3)
    return { key: first!, value: second!, domain: third! };
  return undefined;
}

export function readSome(cursor: Cursor): Expr {
  const { start } = cursor.take();
  const afterKeyword = cursor.mark();
  const term = cursor.attempt(readInfixOrPair);
  const membership = term instanceof Mismatch ? undefined : asMembership(term);
  if (membership)
    return readWiths(cursor, {
      kind: 'someIn',
      ...membership,
      withs: NO_WITHS,
      location: cursor.locate(start),
    });
  if (!(term instanceof Mismatch) && term.kind === 'call')
    throw cursor.unexpected('expected `x in xs` or `x, y in xs` expression');
  cursor.rewind(afterKeyword);
  const vars: VarTerm[] = [];
  do {
    if (!atName(cursor)) throw cursor.unexpected('expected var');
    vars.push(readVar(cursor));
  } while (cursor.takeIf(','));
  return { kind: 'some', vars, withs: NO_WITHS, location: cursor.locate(start) };
}

export function readEvery(cursor: Cursor): Expr {
  const { start } = cursor.take();
  const membership = asMembership(readInfixOrPair(cursor));
  if (!membership) throw cursor.unexpected('expected `x[, y] in xs { ... }` expression');
  const { key, value, domain } = membership;
  if (key && key.kind !== 'var') throw cursor.unexpected('expected key to be a variable');
  if (value.kind !== 'var') throw cursor.unexpected('expected value to be a variable');
  if (!cursor.at('{')) throw cursor.unexpected('missing body');
  const body = readBlock(cursor);
  const location = cursor.locate(start);
  return readWiths(cursor, {
    kind: 'every',
    ...(key && { key }),
    value,
    domain,
    body,
    withs: NO_WITHS,
    location,
  });
}
