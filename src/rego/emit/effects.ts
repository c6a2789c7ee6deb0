import { findDependencies } from '../check/dependencies.js';
import type { Step } from '../check/lowered.js';
import type { RuleNode } from '../check/rule-tree.js';
import { closuresOf, visitSteps, visitStepTerms } from '../check/walk.js';
import { signatures } from '../types/signatures.js';
import type { Linker } from './linker.js';

/**
 * What evaluating something may do besides giving solutions: end in a conflict, or reach outside by printing,
 * the network or the clock. Only code with no such effects may be skipped, reordered or run ahead of need.
 */
export type Effects = 'none' | 'conflict' | 'outside';

export function strongest(effects: readonly Effects[]): Effects {
  return effects.includes('outside') ? 'outside' : effects.includes('conflict') ? 'conflict' : 'none';
}

/** Those of the steps themselves, leaving out the rules that they use. */
export function ownEffects(steps: readonly Step[]): Effects {
  const effects: Effects[] = [];
  visitSteps(steps, (outer) => {
    const step = outer.kind === 'negated' ? outer.step : outer;
    const name = step.kind === 'call' ? step.callee.name : '';
    if (step.kind === 'print' || name === 'trace' || signatures.get(name)?.nondeterministic)
      effects.push('outside');
    if (outer.modifiers.length > 0) effects.push('outside');
    if (closuresOf(outer).some((closure) => 'key' in closure && closure.key)) effects.push('conflict');
  });
  return strongest(effects);
}

export function effectsOf(linker: Linker, steps: readonly Step[]): Effects {
  const used: RuleNode[] = [...findDependencies(linker.root, steps)];
  return strongest([ownEffects(steps), ...used.map((node) => linker.effectsAt(node))]);
}

/** Whether the steps themselves refer to the input. */
export function readsInput(steps: readonly Step[]): boolean {
  let isFound = false;
  visitSteps(steps, (step) =>
    visitStepTerms(step, (term) => (isFound ||= term.kind === 'ref' && term.head === 'input')),
  );
  return isFound;
}
