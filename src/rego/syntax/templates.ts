import type { Expr, TemplateTerm, TermExpr } from './ast.js';
import type { Cursor } from './cursor.js';
import { readExpr } from './expressions.js';
import { unescape } from './literals.js';
import { escapeLength } from './scanner.js';

const FORBIDDEN: Record<Exclude<Expr['kind'], 'term'>, string> = {
  not: "negation ('not')",
  assign: "assignment (':=')",
  unify: "unification ('=')",
  some: "'some'",
  someIn: "'some'",
  every: "'every'",
  and: "'and'",
  or: "'or'",
};

/** Reads literal text from `start`. `stop` is the offset of the `{` or the closing quote that ends it. */
function readText(cursor: Cursor, start: number, quote: string): { text: string; stop: number } {
  const source = cursor.text;
  const isRaw = quote === '`';
  const blamed = cursor.at('template') ? cursor.token.start : start;
  let written = '';
  let from = start;
  let at = start;
  while (source[at] !== quote && source[at] !== '{') {
    if (at >= source.length || (source[at] === '\n' && !isRaw))
      throw cursor.mismatch('non-terminated string', blamed);
    if (source.startsWith('\\{', at)) {
      written += source.slice(from, at);
      from = at + 1;
      at += 2;
      continue;
    }
    const length = source[at] === '\\' && !isRaw ? escapeLength(source, at) : 1;
    if (length === undefined) throw cursor.mismatch('illegal escape sequence', blamed);
    at += length;
  }
  written += source.slice(from, at);
  const text = isRaw ? written : unescape(written);
  if (text === undefined) throw cursor.mismatch(`illegal template-string part: ${written}`, blamed);
  return { text, stop: at };
}

/** Leaves the closing brace untaken, since what follows it is not tokens. */
function readInterpolation(cursor: Cursor): TermExpr {
  const { start } = cursor.token;
  const expr = readExpr(cursor);
  if (expr.kind !== 'term')
    throw cursor.mismatch(`unexpected ${FORBIDDEN[expr.kind]} in template-string expression`, start);
  if (!cursor.at('}')) throw cursor.mismatch('expected } to end template string expression');
  return expr;
}

export function readTemplate(cursor: Cursor): TemplateTerm {
  if (!cursor.dialect.hasTemplates)
    throw cursor.mismatch('template strings are not supported by current capabilities');
  const { start, text: opening } = cursor.token;
  const quote = opening[1]!;
  const parts: Array<string | TermExpr> = [];
  for (;;) {
    const { text, stop } = readText(cursor, cursor.token.end, quote);
    if (text !== '') parts.push(text);
    cursor.resumeAt(stop + 1);
    if (cursor.text[stop] === quote) return { kind: 'template', parts, location: cursor.locate(start) };
    parts.push(readInterpolation(cursor));
  }
}
