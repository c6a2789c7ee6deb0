import { ANY, partsOf, type Type } from './type.js';

interface Measure {
  /** Parts that are shared count each time. */
  readonly size: number;
  readonly depth: number;
  readonly isKnown: boolean;
}

const LARGEST = 20_000;
const DEEPEST = 64;
const SCALAR: Measure = { size: 1, depth: 1, isKnown: true };

const measures = new WeakMap<Type, Measure>();

function measure(type: Type): Measure {
  if (type.kind === 'unknown') return { ...SCALAR, isKnown: false };
  if (type === ANY || !['any', 'array', 'set', 'object'].includes(type.kind)) return SCALAR;
  const known = measures.get(type);
  if (known) return known;
  let { size, depth, isKnown } = SCALAR;
  for (const part of partsOf(type).map(measure)) {
    size += part.size;
    depth = Math.max(depth, part.depth + 1);
    isKnown &&= part.isKnown || type.kind === 'any';
  }
  measures.set(type, { size, depth, isKnown });
  return { size, depth, isKnown };
}

/** Whether no part of the type is unknown. */
export function isKnown(type: Type): boolean {
  return measure(type).isKnown;
}

/** Gives up on a type that is too costly to compare: each `b := [a, a]` doubles one. */
export function bounded(type: Type): Type {
  const { size, depth } = measure(type);
  return size > LARGEST || depth > DEEPEST ? ANY : type;
}
