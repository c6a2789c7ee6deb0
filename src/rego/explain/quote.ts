import type { Location, SourceFile } from '../syntax/ast.js';
import { shorten } from './abbreviate.js';
import type { Span } from './finding.js';

/** Some source text, on one line. */
export function quote(
  { text }: Pick<SourceFile, 'text'>,
  { start, end }: Pick<Location, 'start' | 'end'>,
): string {
  const lines = text.slice(start, end).split('\n');
  return shorten(lines.map((line) => line.trim()).join(' '));
}

export function spanOf({ text }: SourceFile, { file, row, col, start, end }: Location): Span {
  return { file, row, col, last_row: row + text.slice(start, end).split('\n').length - 1 };
}
