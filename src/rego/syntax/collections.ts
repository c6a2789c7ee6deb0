import type { Body, Term } from './ast.js';
import { type Cursor, Mismatch } from './cursor.js';
import { readBodyUntil } from './expressions.js';
import { dottedName } from './nodes.js';
import { continueInfix, readInfix } from './operators.js';
import { readTerm } from './terms.js';

type Closer = ')' | ']' | '}';
type Entry = readonly [key: Term, value: Term];

/** Reads the items left in a list, and its closer. */
export function readList(cursor: Cursor, closer: Closer, first?: Term): Term[] {
  if (!first && cursor.takeIf(closer)) return [];
  const items = [first ?? readInfix(cursor)];
  while (cursor.takeIf(',') && !cursor.at(closer)) items.push(readInfix(cursor));
  cursor.expect(closer, `expected "," or "${closer}"`);
  return items;
}

/** Where `|` may start the body of a comprehension. A comma before the first item rules that out. */
type Opening = 'array' | 'set' | 'object' | 'listed';

/** `[a | b]` is a comprehension, but `[a | b, c]` holds a union: a comma where the body should end tells. */
function readComprehensionBody(cursor: Cursor, opening: Opening): Body | undefined {
  if (opening === 'listed' || !cursor.at('|')) return undefined;
  const body = cursor.attempt(() => {
    cursor.take();
    return readBodyUntil(cursor, opening === 'array' ? ']' : '}');
  });
  if (!(body instanceof Mismatch)) return body;
  if (opening === 'object' || body.reached.kind === ',') return undefined;
  throw body;
}

/** The first item, or with a body the head of a comprehension. */
function readOpening(cursor: Cursor, opening: Opening): { term: Term; body?: Body } {
  const { start } = cursor.token;
  const term = readTerm(cursor);
  const body = readComprehensionBody(cursor, opening);
  return body ? { term, body } : { term: continueInfix(cursor, term, start) };
}

export function readBrackets(cursor: Cursor): Term {
  const { start } = cursor.take();
  if (cursor.takeIf(']')) return { kind: 'array', items: [], location: cursor.locate(start) };
  const { term, body } = readOpening(cursor, cursor.takeIf(',') ? 'listed' : 'array');
  if (body)
    return { kind: 'comprehension', yields: 'array', value: term, body, location: cursor.locate(start) };
  return { kind: 'array', items: readList(cursor, ']', term), location: cursor.locate(start) };
}

export function readBraces(cursor: Cursor): Term {
  const { start } = cursor.take();
  if (cursor.takeIf('}')) return { kind: 'object', entries: [], location: cursor.locate(start) };
  const mayYield = !cursor.takeIf(',');
  const { term, body } = readOpening(cursor, mayYield ? 'set' : 'listed');
  if (body)
    return { kind: 'comprehension', yields: 'set', value: term, body, location: cursor.locate(start) };
  if (cursor.takeIf(':')) return readObject(cursor, start, term, mayYield);
  if (!cursor.at(',') && !cursor.at('}')) throw cursor.unexpected('non-terminated set');
  return { kind: 'set', items: readList(cursor, '}', term), location: cursor.locate(start) };
}

function readObject(cursor: Cursor, start: number, key: Term, mayYield: boolean): Term {
  const { term: value, body } = readOpening(cursor, mayYield ? 'object' : 'listed');
  if (body)
    return { kind: 'comprehension', yields: 'object', key, value, body, location: cursor.locate(start) };
  const entries: Entry[] = [[key, value]];
  if (!cursor.at(',') && !cursor.at('}')) throw cursor.unexpected('non-terminated object');
  while (cursor.takeIf(',') && !cursor.at('}')) {
    const nextKey = readInfix(cursor);
    cursor.expect(':', 'expected ":"');
    entries.push([nextKey, readInfix(cursor)]);
  }
  cursor.expect('}', 'expected "," or "}"');
  return { kind: 'object', entries: withoutRepeatedKeys(entries), location: cursor.locate(start) };
}

/** Of keys that are written alike, the last one's value stays. */
function withoutRepeatedKeys(entries: Entry[]): Entry[] {
  if (entries.length === 1) return entries;
  const byKey = new Map<unknown, Entry>();
  for (const entry of entries) byKey.set(keyIdentity(entry[0]), entry);
  return byKey.size === entries.length ? entries : [...byKey.values()];
}

function keyIdentity(key: Term): unknown {
  if (key.kind === 'scalar') return typeof key.value === 'string' ? `"${key.value}` : key.value;
  return dottedName(key) ?? key;
}
