import type { BuiltinContext } from '../../runtime/context.js';
import type { GlobStep } from './parse-glob.js';

/** `delimiters` holds the characters that `*` and `?` do not match. */
export type GlobMatcher = (context: BuiltinContext, text: string, delimiters: readonly string[]) => boolean;

function literalText(steps: readonly GlobStep[]): string {
  return steps.map((step) => (step.kind === 'literal' ? step.character : '')).join('');
}

function hasDelimiter(text: string, start: number, end: number, delimiters: readonly string[]): boolean {
  for (const delimiter of delimiters) {
    const at = text.indexOf(delimiter, start);
    if (at >= 0 && at < end) return true;
  }
  return false;
}

/** A star and the literal text after it. */
interface Segment {
  readonly crossesDelimiters: boolean;
  literal: string;
}

/**
 * The segments of a glob in which the first place that fits each literal is always a right one: only
 * literals and stars, and no `*` after a `**`.
 */
function toSegments(steps: readonly GlobStep[]): Segment[] | undefined {
  const segments: Segment[] = [];
  for (const step of steps) {
    const last = segments.at(-1);
    if (step.kind === 'literal') last!.literal += step.character;
    else if (step.kind === '**' || (step.kind === '*' && !last?.crossesDelimiters)) {
      segments.push({ crossesDelimiters: step.kind === '**', literal: '' });
    } else return undefined;
  }
  return segments;
}

function matchSegments(
  segments: readonly Segment[],
  text: string,
  start: number,
  end: number,
  delimiters: readonly string[],
): boolean {
  let at = start;
  for (let index = 0; index < segments.length; index++) {
    const { crossesDelimiters, literal } = segments[index]!;
    const found = index === segments.length - 1 ? end : text.indexOf(literal, at);
    if (found < at || (!crossesDelimiters && hasDelimiter(text, at, found, delimiters))) return false;
    at = found + literal.length;
  }
  return true;
}

/** Literal text at both ends is compared directly. Only unusual globs need the automaton for the rest. */
export function globMatcher(steps: readonly GlobStep[]): GlobMatcher {
  const first = steps.findIndex(({ kind }) => kind !== 'literal');
  const prefix = literalText(first < 0 ? steps : steps.slice(0, first));
  if (first < 0) return (_, text) => text === prefix;
  const afterLast = steps.findLastIndex(({ kind }) => kind !== 'literal') + 1;
  const suffix = literalText(steps.slice(afterLast));
  const segments = toSegments(steps.slice(first, afterLast));
  return (context, text, delimiters) => {
    const end = text.length - suffix.length;
    if (end < prefix.length || !text.startsWith(prefix) || !text.endsWith(suffix)) return false;
    context.spend((text.length >> 6) * delimiters.length * (segments?.length ?? 1));
    if (segments !== undefined) return matchSegments(segments, text, prefix.length, end, delimiters);
    return simulate(context, steps, first, afterLast, text.slice(prefix.length, end), delimiters);
  };
}

/** Follows every way through the steps at once, so the time is the text's length times theirs at most. */
function simulate(
  context: BuiltinContext,
  steps: readonly GlobStep[],
  start: number,
  end: number,
  text: string,
  delimiters: readonly string[],
): boolean {
  // Steps only lead forward, so one pass in order sees every state that a character can reach.
  let active = steps.map(() => false);
  active.push(false);
  let following = active.slice();
  active[start] = true;
  for (const character of text) {
    context.spend(1 + ((end - start + delimiters.length) >> 2));
    const isDelimiter = delimiters.includes(character);
    let isAlive = false;
    for (let at = start; at < end; at++) {
      if (!active[at]) continue;
      active[at] = false;
      const step = steps[at]!;
      skipAhead(step, at, active);
      if (!accepts(step, character, isDelimiter)) continue;
      following[step.kind === '*' || step.kind === '**' ? at : at + 1] = true;
      isAlive = true;
    }
    if (!isAlive) return false;
    active[end] = false;
    [active, following] = [following, active];
  }
  for (let at = start; at < end; at++) if (active[at]) skipAhead(steps[at]!, at, active);
  return active[end]!;
}

/** Marks the states that this one leads to without reading a character. */
function skipAhead(step: GlobStep, at: number, active: boolean[]): void {
  if (step.kind === 'branch') for (const target of step.targets) active[target] = true;
  else if (step.kind === '*' || step.kind === '**') active[at + 1] = true;
}

function accepts(step: GlobStep, character: string, isDelimiter: boolean): boolean {
  switch (step.kind) {
    case 'literal':
      return step.character === character;
    case 'class':
      return step.has(character);
    case '?':
    case '*':
      return !isDelimiter;
    case '**':
      return true;
    case 'branch':
      return false;
  }
}
