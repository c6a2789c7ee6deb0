import { equal } from '../../value/compare.js';
import type { ObjectLiteral, Term, UnifyStep } from './lowered.js';
import { innerTerms, variablesIn } from './walk.js';

// Unification is solved when the policy is compiled: it becomes a list of one-way matches.

export interface Bound {
  has(name: string): boolean;
}

/** `source` is evaluated, and `pattern` is matched against its value. */
export interface Match {
  readonly pattern: Term;
  readonly source: Term;
}

type Pair = readonly [Term, Term];

export function isGround(term: Term, bound: Bound): boolean {
  if (term.kind === 'variable') return bound.has(term.name);
  return term.kind === 'constant' || innerTerms(term).every((inner) => isGround(inner, bound));
}

/** Whether a value can tell every unbound variable of the term. Set members and object keys it cannot. */
export function isMatchable(term: Term, bound: Bound): boolean {
  if (term.kind === 'variable') return true;
  if (term.kind === 'array') return term.items.every((item) => isMatchable(item, bound));
  if (term.kind !== 'object') return isGround(term, bound);
  return term.entries.every(([key, value]) => isGround(key, bound) && isMatchable(value, bound));
}

/** The matches that bind every variable of the step, or nothing when some variable cannot be bound yet. */
export function solveUnification({ left, right, assigned }: UnifyStep, bound: Bound): Match[] | undefined {
  if (assigned && !isGround(right, bound)) return undefined;
  const gained = new Set<string>();
  const known: Bound = { has: (name) => bound.has(name) || gained.has(name) };
  const matches: Match[] = [];
  for (let pending = decompose(left, right); pending.length > 0;) {
    const waiting = pending.filter(([a, b]) => {
      const match = orient(a, b, known) ?? orient(b, a, known);
      if (!match) return true;
      matches.push(match);
      for (const { name } of variablesIn([match.pattern])) gained.add(name);
      return false;
    });
    if (waiting.length === pending.length) return undefined;
    pending = waiting;
  }
  return matches;
}

function orient(pattern: Term, source: Term, bound: Bound): Match | undefined {
  if (!isGround(source, bound) || !isMatchable(pattern, bound)) return undefined;
  return differInShape(pattern, source) && !isGround(pattern, bound) ? undefined : { pattern, source };
}

/** `[x, 0] = 0` can give `x` no value. */
function differInShape(pattern: Term, source: Term): boolean {
  if (pattern.kind !== 'array' && pattern.kind !== 'object') return false;
  if (source.kind === 'constant') return source.value === null || typeof source.value !== 'object';
  if (source.kind === 'array')
    return pattern.kind !== 'array' || pattern.items.length !== source.items.length;
  return source.kind === 'set' || (source.kind === 'object' && pattern.kind === 'array');
}

/** Splits the unification of two literals of one shape into that of their parts. */
function decompose(left: Term, right: Term): Pair[] {
  if (left.kind === 'array' && right.kind === 'array' && left.items.length === right.items.length) {
    return left.items.flatMap((item, at) => decompose(item, right.items[at]!));
  }
  const pairs = left.kind === 'object' && right.kind === 'object' ? pairByKey(left, right) : undefined;
  return pairs?.flatMap(([a, b]) => decompose(a, b)) ?? [[left, right]];
}

function pairByKey(left: ObjectLiteral, right: ObjectLiteral): Pair[] | undefined {
  if (left.entries.length !== right.entries.length) return undefined;
  // Two large constant objects are better compared whole.
  if (variablesIn([left]).length === 0 && variablesIn([right]).length === 0) return undefined;
  const pairs: Pair[] = [];
  const taken = new Set<unknown>();
  for (const [key, value] of left.entries) {
    const twin = right.entries.find(([other]) => isSameConstant(key, other));
    if (!twin || taken.has(twin)) return undefined;
    taken.add(twin);
    pairs.push([value, twin[1]]);
  }
  return pairs;
}

function isSameConstant(a: Term, b: Term): boolean {
  return a.kind === 'constant' && b.kind === 'constant' && equal(a.value, b.value);
}
