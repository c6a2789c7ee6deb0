import { constantOf } from '../check/constants.js';
import type { Ref, Step, Term } from '../check/lowered.js';
import type { RuleNode } from '../check/rule-tree.js';
import { operandsOf, visitTerm } from '../check/walk.js';
import { isEqualityTest } from './calls.js';
import type { Place } from './place.js';
import { emitRef } from './refs.js';
import { emitStep } from './steps.js';

/**
 * Makes a body's plain tests of the input and of stored data before its first step. OPA's index skips a rule that
 * fails one, so such a rule must not raise a conflict, print or send a request here either.
 */
export function emitPreconditions(place: Place, steps: readonly Step[]): void {
  const isFixed = (term: Term): boolean => term.kind === 'ref' && isFixedRef(place.linker.root, term);
  for (const step of skippableSteps(steps)) {
    if (step.modifiers.length > 0) continue;
    const varying = operandsOf(step).filter((term) => constantOf(term) === undefined);
    if (isPlainTest(step) && varying.length > 0 && varying.every(isFixed)) {
      emitStep(place, step);
      continue;
    }
    const optional = step.kind === 'negated' && enclosesOperands(step.step) ? operandsOf(step) : [];
    for (const operand of operandsOf(step)) {
      visitTerm(
        operand,
        (term) => isFixed(term) && !optional.includes(term) && emitRef(place, term as Ref, false),
      );
    }
  }
}

/** The steps whose failure may keep a body from starting. A test's case is recorded first, or it could not fail. */
export function skippableSteps(steps: readonly Step[]): readonly Step[] {
  const end = steps.findIndex((step) => step.kind === 'call' && step.callee.name === 'internal.test_case');
  return end < 0 ? steps : steps.slice(0, end);
}

function enclosesOperands(step: Step): boolean {
  return step.kind === 'test' || step.kind === 'unify' || (step.kind === 'call' && isEqualityTest(step));
}

function isPlainTest(step: Step): boolean {
  return enclosesOperands(step) || (step.kind === 'call' && step.callee.name === 'internal.member_2');
}

/** A constant path into the input, or into data that no rule defines. */
function isFixedRef(root: RuleNode, { head, path }: Ref): boolean {
  if (typeof head !== 'string' || path.some(({ kind }) => kind !== 'constant')) return false;
  let node: RuleNode | undefined = head === 'data' ? root : undefined;
  for (const key of path) if (node?.rules.length === 0) node = node.child(constantOf(key)!);
  return node === undefined;
}
