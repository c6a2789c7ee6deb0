import { quoteRego } from '../../../value/print-rego.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { byteLength } from '../strings/raw-bytes.js';
import { compilePattern, type Pattern } from './pattern.js';

function quoteLiteral(text: string): string {
  return text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
}

function wrongDelimiter(which: string, length: number): BuiltinError {
  return new BuiltinError(`${which} delimiter has to be exactly one character long but is ${length} long`);
}

/** Literal text and patterns by turns, starting and ending with literal text. */
function splitTemplate(template: string, open: string, close: string): string[] {
  const pieces: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = 0; at < template.length && depth >= 0; at++) {
    const isBorder = template[at] === open ? depth++ === 0 : template[at] === close && --depth === 0;
    if (!isBorder) continue;
    pieces.push(template.slice(start, at));
    start = at + 1;
  }
  if (depth !== 0) throw new BuiltinError(`unbalanced braces in ${quoteRego(template)}`);
  return [...pieces, template.slice(start)];
}

/** The pattern for a template such as `urn:{[a-z]+}:id`, in which only the delimited parts are patterns. */
export function compileTemplate(
  context: BuiltinContext,
  template: string,
  open: string,
  close: string,
): Pattern {
  if (byteLength(open) !== 1) throw wrongDelimiter('start', byteLength(open));
  // OPA's message gives the length of the start delimiter here too.
  if (byteLength(close) !== 1) throw wrongDelimiter('end', 1);
  const parts = splitTemplate(template, open, close).map((piece, at) => {
    if (at % 2 === 0) return quoteLiteral(piece);
    compilePattern(context, `^${piece}$`).validate(context);
    return `(${piece})`;
  });
  return compilePattern(context, `^${parts.join('')}$`);
}
