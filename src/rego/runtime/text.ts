import { printRego } from '../../value/print-rego.js';
import type { Value } from '../../value/value.js';
import type { Position } from '../errors.js';
import type { BuiltinContext } from './context.js';

type Parts = ReadonlyArray<Value | undefined>;

function show(part: Value | undefined): string {
  return part === undefined ? '<undefined>' : typeof part === 'string' ? part : printRego(part);
}

export function fillTemplate(context: BuiltinContext, parts: Parts): string {
  let text = '';
  for (const part of parts) text += show(part);
  context.reserve(text.length);
  return text;
}

export function printLine(context: BuiltinContext, parts: Parts, location: Position | undefined): void {
  context.host.print(parts.map(show).join(' '), location);
}
