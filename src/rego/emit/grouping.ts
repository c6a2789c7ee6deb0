import type { Step, Term } from '../check/lowered.js';
import type { Bound } from '../check/unification.js';
import { closureVariables, variablesIn } from '../check/walk.js';
import { isEqualityTest } from './calls.js';

/**
 * Rewrites a body that only compares `keys` with values of its own so that it binds them instead, which turns a
 * filter that runs for each key into one pass that groups. Gives nothing if the body uses a key in any other way,
 * or iterates after the comparison, which would multiply the work for groups that nobody asks for.
 */
export function regroup(steps: readonly Step[], keys: readonly string[], outer: Bound): Step[] | undefined {
  const waiting = new Set(keys);
  const seen = new Set<string>();
  const isKnown = (name: string): boolean => seen.has(name) || (outer.has(name) && !keys.includes(name));
  const rewritten: Step[] = [];
  for (const step of steps) {
    const names = closureVariables({ steps: [step], sealed: false }).map(({ name }) => name);
    const mentions = names.filter((name) => keys.includes(name));
    if (mentions.length === 0) {
      if (waiting.size < keys.length && mayIterate(step, isKnown)) return undefined;
      rewritten.push(step);
    } else {
      const sides = sidesOf(step);
      const left = sides?.find((side) => side.kind === 'variable' && side.name === mentions[0]);
      const right = sides?.find((side) => side !== left);
      if (!left || !right || mentions.length > 1 || !waiting.delete(mentions[0]!)) return undefined;
      if (right.kind !== 'ref' && !variablesIn([right]).every(({ name }) => isKnown(name))) return undefined;
      const { location, expression, modifiers } = step;
      rewritten.push({ kind: 'unify', left, right, assigned: true, location, expression, modifiers });
    }
    for (const name of names) seen.add(name);
  }
  return waiting.size === 0 ? rewritten : undefined;
}

function sidesOf(step: Step): readonly Term[] | undefined {
  if (step.kind === 'unify') return [step.left, step.right];
  return step.kind === 'call' && isEqualityTest(step) ? step.args : undefined;
}

function mayIterate(step: Step, isKnown: (name: string) => boolean): boolean {
  const sides = sidesOf(step) ?? (step.kind === 'test' ? [step.term] : undefined);
  return (
    !sides ||
    sides.some(
      (side) =>
        side.kind === 'comprehension' ||
        (side.kind === 'ref' && !variablesIn([side]).every(({ name }) => isKnown(name))),
    )
  );
}
