import type { RefTerm, Term, VarTerm } from './ast.js';
import { readBraces, readBrackets, readList } from './collections.js';
import type { Cursor } from './cursor.js';
import { readNumber, readString } from './literals.js';
import { infixCall, scalar, termTypeName } from './nodes.js';
import { readInfixOrPair } from './operators.js';
import { readTemplate } from './templates.js';

const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Takes any word as a variable, even a keyword. */
export function readVar(cursor: Cursor): VarTerm {
  const { text, start } = cursor.take();
  return { kind: 'var', name: text === '_' ? `$${start}` : text, location: cursor.locate(start) };
}

export function atName(cursor: Cursor): boolean {
  return cursor.at('word') && !cursor.atKeyword();
}

/** `contains`, `and` and `or` are built-in functions too. */
function atBuiltinKeyword(cursor: Cursor): boolean {
  const { text, end } = cursor.token;
  return text === 'contains' || ((text === 'and' || text === 'or') && cursor.text[end] === '(');
}

function readWord(cursor: Cursor): Term {
  if (cursor.token.text === 'set' && cursor.text[cursor.token.end] === '(') {
    const before = cursor.mark();
    const { start } = cursor.take();
    cursor.take();
    if (cursor.takeIf(')')) return { kind: 'set', items: [], location: cursor.locate(start) };
    cursor.rewind(before);
  }
  if (!cursor.atKeyword() || atBuiltinKeyword(cursor)) return readVar(cursor);
  const value = CONSTANTS.get(cursor.token.text);
  if (value === undefined) throw cursor.unexpected();
  return scalar(value, cursor.locate(cursor.take().start));
}

function readParenthesized(cursor: Cursor): Term {
  cursor.take();
  const term = readInfixOrPair(cursor);
  if (!cursor.takeIf(')')) throw cursor.mismatch('non-terminated expression');
  return term;
}

/** `-x` is `0 - x`. */
function readNegative(cursor: Cursor): Term {
  const following = cursor.peek();
  const isName =
    following.kind === 'word' && (following.text === 'contains' || !cursor.dialect.isKeyword(following.text));
  if (!isName) return readNumber(cursor);
  const { start } = cursor.take();
  const sign = cursor.locate(start);
  return infixCall('minus', [scalar(0, sign), readTerm(cursor)], sign, cursor.locate(start));
}

function readPrimary(cursor: Cursor): Term {
  switch (cursor.token.kind) {
    case 'word':
      return readWord(cursor);
    case 'string':
      return readString(cursor);
    case 'number':
    case '.':
      return readNumber(cursor);
    case '-':
      return readNegative(cursor);
    case 'template':
      return cursor.nested(readTemplate);
    case '[':
      return cursor.nested(readBrackets);
    case '{':
      return cursor.nested(readBraces);
    case '(':
      return cursor.nested(readParenthesized);
    default:
      throw cursor.unexpected();
  }
}

function readField(cursor: Cursor): Term {
  const dot = cursor.take();
  if (cursor.token.gap !== 'none')
    throw cursor.mismatch('unexpected whitespace token: expected identifier', dot.end);
  if (!cursor.at('word')) throw cursor.unexpected('expected identifier');
  const { text, start } = cursor.take();
  return scalar(text, cursor.locate(start));
}

function readIndex(cursor: Cursor): Term {
  cursor.take();
  const index = readInfixOrPair(cursor);
  cursor.expect(']', 'expected ]');
  return index;
}

function readArguments(cursor: Cursor): Term[] {
  cursor.take();
  return readList(cursor, ')');
}

function atSuffix(cursor: Cursor): boolean {
  return cursor.touches('.') || cursor.touches('[') || cursor.touches('(');
}

/** The fields, indexes and arguments that follow `head` with no space between. */
export function readSuffixes(cursor: Cursor, head: Term): Term {
  if (!atSuffix(cursor)) return head;
  const { start } = head.location;
  if (head.kind === 'scalar' || head.kind === 'template' || head.kind === 'ref')
    throw cursor.mismatch(`illegal ref (head cannot be ${termTypeName(head)})`, start);
  let term: Term = head;
  do {
    const path: Term[] = [];
    while (cursor.touches('.') || cursor.touches('['))
      path.push(cursor.at('.') ? readField(cursor) : cursor.nested(readIndex));
    if (path.length > 0) term = { kind: 'ref', head: term, path, location: cursor.locate(start) };
    if (!cursor.touches('(')) break;
    const operator: VarTerm | RefTerm = callable(cursor, term);
    const args = cursor.nested(readArguments);
    term = { kind: 'call', operator, args, infix: false, location: cursor.locate(start) };
  } while (cursor.touches('.') || cursor.touches('['));
  return term;
}

function callable(cursor: Cursor, term: Term): VarTerm | RefTerm {
  if (term.kind === 'var' || term.kind === 'ref') return term;
  throw cursor.mismatch(`${termTypeName(term)} cannot be called`, term.location.start);
}

/** A term with no infix operator outside brackets. */
export function readTerm(cursor: Cursor): Term {
  return readSuffixes(cursor, readPrimary(cursor));
}

/** The first term of an expression or statement, where a keyword may start a reference. */
export function readLeadingTerm(cursor: Cursor): Term {
  return cursor.atKeyword() && cursor.startsRef() ? readSuffixes(cursor, readVar(cursor)) : readTerm(cursor);
}
