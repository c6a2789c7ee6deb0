import type { Step, Term } from './lowered.js';
import { type Bound, isGround, isMatchable, solveUnification } from './unification.js';
import { innerTerms, modifierTerms, operandsOf, stepVariables, variablesIn } from './walk.js';

/** A set of bound variables that grows without changing the one it started from. */
export class Gains implements Bound {
  readonly names = new Set<string>();
  readonly #base: Bound;

  constructor(base: Bound) {
    this.#base = base;
  }

  has(name: string): boolean {
    return this.#base.has(name) || this.names.has(name);
  }

  addAll(terms: readonly Term[]): void {
    for (const { name } of variablesIn(terms)) this.names.add(name);
  }
}

/** A reference whose head is known binds the variables in its path, by iterating. */
function bindByIterating(term: Term, gains: Gains): boolean {
  if (term.kind !== 'ref') return innerTerms(term).every((inner) => bindByIterating(inner, gains));
  if (typeof term.head !== 'string' && !gains.has(term.head.name)) return false;
  return term.path.every((key) => {
    if (!bindByIterating(key, gains)) return false;
    gains.addAll([key]);
    return true;
  });
}

/** The variables that are bound once a step's references have been evaluated. Nothing if they cannot be yet. */
export function boundByReferences(step: Step, bound: Bound): Gains | undefined {
  if (!modifierTerms(step).every((term) => isGround(term, bound))) return undefined;
  const gains = new Gains(bound);
  if (step.kind === 'negated')
    return stepVariables(step).every(({ name }) => bound.has(name)) ? gains : undefined;
  return operandsOf(step).every((term) => bindByIterating(term, gains)) ? gains : undefined;
}

/** Whether a step can run with these variables bound. If so, it binds all the rest of its own. */
export function canRun(step: Step, bound: Bound): boolean {
  if (step.kind === 'unify') return solveUnification(step, bound) !== undefined;
  if (step.kind !== 'call') return operandsOf(step).every((term) => isGround(term, bound));
  return step.args.every((arg) => isGround(arg, bound)) && (!step.output || isMatchable(step.output, bound));
}
