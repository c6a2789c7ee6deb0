import { printRego } from '../../value/print-rego.js';
import type { Value } from '../../value/value.js';
import { reserveText } from '../builtins/text-size.js';
import type { Position } from '../errors.js';
import type { BuiltinContext } from './context.js';

type Parts = ReadonlyArray<Value | undefined>;

function show(context: BuiltinContext, part: Value | undefined): string {
  if (part === undefined || typeof part === 'string') return part ?? '<undefined>';
  reserveText(context, part);
  return printRego(part);
}

export function fillTemplate(context: BuiltinContext, parts: Parts): string {
  let text = '';
  for (const part of parts) text += show(context, part);
  context.reserve(text.length);
  return text;
}

export function printLine(context: BuiltinContext, parts: Parts, location: Position | undefined): void {
  const words = parts.map((part) => show(context, part));
  context.reserve(words.reduce((length, word) => length + word.length, 0));
  context.host.print(words.join(' '), location);
}
