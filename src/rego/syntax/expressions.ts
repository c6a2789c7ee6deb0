import type { Body, Expr, Term, With } from './ast.js';
import type { Cursor, Reader } from './cursor.js';
import { FUTURE_KEYWORDS } from './dialect.js';
import { readLogic } from './logic.js';
import { readInfixOrPair } from './operators.js';
import { readEvery, readSome } from './quantifiers.js';
import { atName, readTerm } from './terms.js';

export const NO_WITHS: readonly With[] = [];

/** A term, or two with `=` or `:=` between them. */
export function readSimpleExpr(cursor: Cursor, readFirst: Reader<Term>): Expr {
  const { start } = cursor.token;
  const left = readInfixOrPair(cursor, readFirst);
  const kind = cursor.at('=') ? 'unify' : cursor.at(':=') ? 'assign' : undefined;
  if (!kind) return { kind: 'term', term: left, withs: NO_WITHS, location: cursor.locate(start) };
  cursor.take();
  return { kind, left, right: readInfixOrPair(cursor), withs: NO_WITHS, location: cursor.locate(start) };
}

function readWith(cursor: Cursor): With {
  const { start } = cursor.take();
  if (!atName(cursor)) throw cursor.unexpected('expected ident');
  const target = readTerm(cursor);
  if (target.kind !== 'var' && target.kind !== 'ref') throw cursor.unexpected('expected with target path');
  if (!cursor.atKeyword('as')) throw cursor.unexpected('expected as keyword');
  cursor.take();
  return { target, value: readInfixOrPair(cursor), location: cursor.locate(start) };
}

/** Adds to `expr` the `with` modifiers that follow it. */
export function readWiths(cursor: Cursor, expr: Expr): Expr {
  if (!cursor.atBareKeyword('with')) return expr;
  const withs = [...expr.withs];
  while (cursor.atBareKeyword('with')) withs.push(readWith(cursor));
  return { ...expr, withs, location: cursor.locate(expr.location.start) };
}

export function readExpr(cursor: Cursor): Expr {
  if (cursor.atBareKeyword('some')) return readSome(cursor);
  return cursor.atBareKeyword('every') ? readEvery(cursor) : readLogic(cursor);
}

/** Points out a keyword that was read as a name for want of its import. */
export function importHint(cursor: Cursor, ...words: string[]): string {
  const keyword = words.find((word) => FUTURE_KEYWORDS.includes(word) && !cursor.dialect.isKeyword(word));
  return keyword ? ` (hint: \`import future.keywords.${keyword}\` to use \`${keyword}\` as a keyword)` : '';
}

/** Reads expressions, and the closer after them. */
export function readBodyUntil(cursor: Cursor, closer: ']' | '}'): Body {
  if (cursor.at(closer)) throw cursor.mismatch('found empty body');
  const body: Expr[] = [];
  for (;;) {
    const first = cursor.token;
    body.push(readExpr(cursor));
    if (cursor.takeIf(closer)) return body;
    if (!cursor.takeIf(';') && cursor.token.gap !== 'newline')
      throw cursor.unexpected(
        `expected \\n or ; or ${closer}${importHint(cursor, first.text, cursor.token.text)}`,
      );
  }
}

function readBlockOnce(cursor: Cursor): Body {
  cursor.take();
  return readBodyUntil(cursor, '}');
}

/** A body in braces. The cursor is at the opening one. */
export function readBlock(cursor: Cursor): Body {
  return cursor.nested(readBlockOnce);
}
