import { printRego } from '../../value/print-rego.js';
import type { Value } from '../../value/value.js';
import type { Position } from '../errors.js';
import type { Evaluation } from './evaluation.js';

type Parts = ReadonlyArray<Value | undefined>;

function show(part: Value | undefined): string {
  return part === undefined ? '<undefined>' : typeof part === 'string' ? part : printRego(part);
}

export function fillTemplate(evaluation: Evaluation, parts: Parts): string {
  let text = '';
  for (const part of parts) text += show(part);
  evaluation.reserve(text.length);
  return text;
}

export function printLine(evaluation: Evaluation, parts: Parts, location: Position): void {
  evaluation.host.print(parts.map(show).join(' '), location);
}
