import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { Builtin, BuiltinFamily, Specializer } from '../builtin.js';
import { integerOperand, stringOperand } from '../operands.js';
import { fuseRawBytes } from '../strings/raw-bytes.js';
import { TextBuilder } from '../strings/text-builder.js';
import { succeeds } from '../succeeds.js';
import { globsMatch } from './globs-match.js';
import { compilePattern, Pattern, type Spans } from './pattern.js';
import { compileTemplate } from './template-pattern.js';

const REFERENCE = /\$(?:\$|([\p{L}\p{Nd}_]+)|\{([\p{L}\p{Nd}_]+)\})/gu;
const GROUP_NUMBER = /^(?:0|[1-9]\d{0,8})$/;

/** The text of the first of these groups that took part in the match. */
function groupText(text: string, spans: Spans, groups: readonly number[]): string {
  const group = groups.find((candidate) => (spans[2 * candidate] ?? -1) >= 0);
  return group === undefined ? '' : text.slice(spans[2 * group], spans[2 * group + 1]);
}

/** Literal text, and the numbers of the groups that `$1`, `$name` and `${name}` stand for. */
function parseReplacement(
  context: BuiltinContext,
  replacement: string,
  pattern: Pattern,
): Array<string | number[]> {
  if (!replacement.includes('$')) return [replacement];
  const parts: Array<string | number[]> = [];
  let start = 0;
  for (const { 0: reference, 1: bare, 2: braced, index } of replacement.matchAll(REFERENCE)) {
    parts.push(replacement.slice(start, index));
    start = index + reference.length;
    const name = bare ?? braced;
    if (name === undefined) parts.push('$');
    else if (GROUP_NUMBER.test(name)) parts.push([Number(name)]);
    else parts.push(pattern.groupsNamed(context, name));
  }
  return [...parts, replacement.slice(start)];
}

function replace(context: BuiltinContext, text: string, source: string, replacement: string): string {
  const pattern = compilePattern(context, source);
  const parts = parseReplacement(context, replacement, pattern);
  const output = new TextBuilder(context);
  let copied = 0;
  for (const spans of pattern.matches(context, text, parts.length > 1)) {
    context.spend(parts.length);
    output.add(text.slice(copied, spans[0]));
    for (const part of parts) output.add(typeof part === 'string' ? part : groupText(text, spans, part));
    copied = spans[1]!;
  }
  output.add(text.slice(copied));
  return fuseRawBytes(output.text());
}

function split(context: BuiltinContext, source: string, text: string): string[] {
  const pieces: string[] = [];
  let [lastStart, lastEnd] = [0, 0];
  for (const [start, end] of compilePattern(context, source).matches(context, text, false)) {
    if (end !== 0) pieces.push(text.slice(lastEnd, start));
    [lastStart, lastEnd] = [start!, end!];
  }
  if (lastStart !== text.length || (text === '' && source !== '')) pieces.push(text.slice(lastEnd));
  return pieces;
}

function finder(withGroups: boolean): Builtin {
  return (context, sourceOperand, textOperand, limitOperand) => {
    const source = stringOperand(sourceOperand, 1);
    const text = stringOperand(textOperand, 2);
    const limit = integerOperand(limitOperand, 3);
    const found: Value[] = [];
    for (const spans of compilePattern(context, source).matches(context, text, withGroups)) {
      if (found.length === limit) break;
      const groups = Array.from({ length: spans.length / 2 }, (_, group) => groupText(text, spans, [group]));
      found.push(withGroups ? groups : groups[0]!);
    }
    return found;
  };
}

const match: Builtin = (context, source, text) =>
  compilePattern(context, stringOperand(source, 1)).test(context, stringOperand(text, 2));

const specializeMatch: Specializer = ([source]) => {
  if (typeof source !== 'string') return undefined;
  let pattern: Pattern | undefined;
  return (context, _, text) => (pattern ??= new Pattern(source, true)).test(context, stringOperand(text, 2));
};

export const regexes: BuiltinFamily = {
  re_match: match,
  'regex.match': match,
  'regex.is_valid': (context, source) =>
    typeof source === 'string' && succeeds(() => compilePattern(context, source).validate(context)),
  'regex.split': (context, source, text) => split(context, stringOperand(source, 1), stringOperand(text, 2)),
  'regex.replace': (context, text, source, replacement) =>
    replace(context, stringOperand(text, 1), stringOperand(source, 2), stringOperand(replacement, 3)),
  'regex.globs_match': (context, a, b) => globsMatch(context, stringOperand(a, 1), stringOperand(b, 2)),
  'regex.find_n': finder(false),
  'regex.find_all_string_submatch_n': finder(true),
  'regex.template_match': (context, templateOperand, textOperand, open, close) => {
    const template = stringOperand(templateOperand, 1);
    const text = stringOperand(textOperand, 2);
    return compileTemplate(context, template, stringOperand(open, 3), stringOperand(close, 4)).test(
      context,
      text,
    );
  },
};

export const regexSpecializers: Record<string, Specializer> = {
  re_match: specializeMatch,
  'regex.match': specializeMatch,
};
