import { flattenPairs } from '../../value/pairs.js';
import type { Closure, Step, Term, Variable } from './lowered.js';

/** The terms directly inside a term. Closures are not entered. */
export function innerTerms(term: Term): readonly Term[] {
  switch (term.kind) {
    case 'ref':
      return typeof term.head === 'string' ? term.path : [term.head, ...term.path];
    case 'array':
    case 'set':
      return term.items;
    case 'object':
      return flattenPairs(term.entries);
    default:
      return [];
  }
}

/** The terms that a step works on, apart from those of its modifiers and closures. */
export function operandsOf(step: Step): readonly Term[] {
  switch (step.kind) {
    case 'test':
      return [step.term];
    case 'unify':
      return [step.left, step.right];
    case 'call':
      return step.output ? [...step.args, step.output] : step.args;
    case 'negated':
      return operandsOf(step.step);
    case 'every':
      return [step.domain];
    default:
      return [];
  }
}

export function modifierTerms(step: Step): readonly Term[] {
  return step.modifiers.flatMap((modifier) => [
    ...('path' in modifier ? modifier.path : []),
    ...('value' in modifier ? [modifier.value] : []),
  ]);
}

export function visitTerm(term: Term, visit: (term: Term) => void): void {
  visit(term);
  if (term.kind !== 'constant' && term.kind !== 'variable')
    for (const inner of innerTerms(term)) visitTerm(inner, visit);
}

/** Visits every term of a step, outside its closures. */
export function visitStepTerms(step: Step, visit: (term: Term) => void): void {
  for (const term of operandsOf(step)) visitTerm(term, visit);
  if (step.modifiers.length > 0) for (const term of modifierTerms(step)) visitTerm(term, visit);
}

export function variablesIn(terms: readonly Term[]): Variable[] {
  const variables: Variable[] = [];
  for (const term of terms) visitTerm(term, (inner) => inner.kind === 'variable' && variables.push(inner));
  return variables;
}

/** The variables of a step, outside its closures. */
export function stepVariables(step: Step): Variable[] {
  const variables: Variable[] = [];
  visitStepTerms(step, (term) => term.kind === 'variable' && variables.push(term));
  return variables;
}

export function termClosures(term: Term): readonly Closure[] {
  if (term.kind === 'comprehension') return [term];
  return term.kind === 'template' ? term.parts.filter((part) => typeof part !== 'string') : [];
}

/** The closures directly inside a step. */
export function closuresOf(step: Step): Closure[] {
  if (step.kind === 'print') return [...step.operands];
  if (step.kind === 'not') return [step.operand];
  if (step.kind === 'every') return [step.body];
  if ('left' in step && step.kind !== 'unify') return [step.left, step.right];
  const closures: Closure[] = [];
  visitStepTerms(
    step,
    (term) =>
      (term.kind === 'comprehension' || term.kind === 'template') && closures.push(...termClosures(term)),
  );
  return closures;
}

/** What a closure gives for each solution: nothing, a value, or a key and a value. */
export function yieldedTerms(closure: Closure & { key?: Term; value?: Term }): Term[] {
  return [closure.key, closure.value].filter((term) => term !== undefined);
}

/** Visits each step, and each step nested in it at any depth. */
export function visitSteps(steps: readonly Step[], visit: (step: Step) => void): void {
  for (const step of steps) {
    visit(step);
    for (const closure of closuresOf(step)) visitSteps(closure.steps, visit);
  }
}

/** Every mention of a variable in a closure, at any depth. */
export function closureVariables(closure: Closure): Variable[] {
  const nested = closure.steps.flatMap((step) => [
    ...stepVariables(step),
    ...closuresOf(step).flatMap(closureVariables),
  ]);
  return [...nested, ...variablesIn(yieldedTerms(closure))];
}
