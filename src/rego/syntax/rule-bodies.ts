import type { Body, Branch, Expr } from './ast.js';
import { type Cursor, Mismatch } from './cursor.js';
import { readBlock, readExpr } from './expressions.js';
import { childrenOf, scalar, type SyntaxNode } from './nodes.js';
import { atRuleKeyword, type Head, readRuleValue } from './rule-heads.js';

/** A branch, and how it was written, which v1 has demands on. */
export interface WrittenBranch {
  readonly branch: Branch;
  readonly hasIf: boolean;
}

const INFIX_KEYWORDS = ['and', 'in', 'or', 'with'];

function isLoneSet(expr: Expr): boolean {
  return expr.kind === 'term' && expr.term.kind === 'set';
}

/** Whether a block just read has no other reading: it is no comprehension, and no operator goes on after it. */
function isPlainlyBody(cursor: Cursor, [first]: Body): boolean {
  const { start, end } = first!.location;
  const goesOn = cursor.at('word') ? INFIX_KEYWORDS.includes(cursor.token.text) : !cursor.at('eof');
  return !goesOn && !cursor.text.slice(start, end).includes('|');
}

/** After `if`, braces may also start the one expression, as in `if {1} == x`. A lone set is a body, though. */
function readBodyAfterIf(cursor: Cursor): Body {
  if (!cursor.at('{')) return [readExpr(cursor)];
  const before = cursor.mark();
  const block = cursor.attempt(readBlock);
  if (!(block instanceof Mismatch) && isPlainlyBody(cursor, block)) return block;
  cursor.rewind(before);
  const expr = cursor.attempt(readExpr);
  if (!(expr instanceof Mismatch) && !isLoneSet(expr)) return [expr];
  cursor.rewind(before);
  return readBlock(cursor);
}

type BranchValue = Pick<Head, 'operator' | 'value'>;

/** The branch that has been read from `start`, as far as its body. */
export function bareBranch(cursor: Cursor, start: number, { operator, value }: BranchValue): Branch {
  const head = cursor.locate(start);
  return { value: value ?? scalar(true, head), body: [], assigned: operator === ':=', head, location: head };
}

/** Reads the body, if there is one, that goes with a value. */
export function readBranch(cursor: Cursor, start: number, written: BranchValue): WrittenBranch {
  const { value, assigned, head } = bareBranch(cursor, start, written);
  const hasIf = atRuleKeyword(cursor, 'if');
  if (hasIf) cursor.take();
  const body = hasIf ? readBodyAfterIf(cursor) : cursor.at('{') ? readBlock(cursor) : [];
  return { branch: { value, body, assigned, head, location: cursor.locate(start) }, hasIf };
}

function isGround(node: SyntaxNode): boolean {
  const pending = [node];
  for (const next of pending) {
    if (next.kind === 'var' || next.kind === 'comprehension') return false;
    for (const child of childrenOf(next)) pending.push(child);
  }
  return true;
}

/** The `else` branches of a rule that has a body. */
export function readElseBranches(cursor: Cursor, head: Head, isMulti: boolean): WrittenBranch[] {
  if (!cursor.atBareKeyword('else')) return [];
  if (isMulti) throw cursor.mismatch('else keyword cannot be used on multi-value rules');
  if (!head.path.every(isGround))
    throw cursor.mismatch('else keyword cannot be used on rules with variables in head');
  const branches: WrittenBranch[] = [];
  let { operator } = head;
  do {
    const { start } = cursor.take();
    const value = readRuleValue(cursor);
    if (!value.value && !cursor.at('{') && !atRuleKeyword(cursor, 'if'))
      throw cursor.unexpected('expected else value term or rule body');
    operator = value.operator ?? operator;
    const written = readBranch(cursor, start, { ...value, operator });
    branches.push(written);
    if (written.branch.body.length === 0) return branches;
  } while (cursor.atBareKeyword('else'));
  if (cursor.at('{')) throw cursor.mismatch('expected else keyword');
  return branches;
}
