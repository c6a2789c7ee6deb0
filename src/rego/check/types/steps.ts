import { ANY, objectOf, type Type, UNKNOWN } from '../../types/type.js';
import type { Comprehension, Modifier, SimpleStep, Step, Term } from '../lowered.js';
import { closuresOf, innerTerms, operandsOf, termClosures, visitStepTerms } from '../walk.js';
import { type Environment, nestedEnvironment, type Replacement } from './environment.js';
import { checkCall, checkEquality, checkReplacement } from './operations.js';
import { checkRef } from './references.js';
import { isFunctionGivenAsData, replacedNode } from './mocks.js';
import { typeOfOperand, typeOfTerm } from './term-types.js';
import { fitTerm, loosenHead } from './unify.js';

/** Gives types to a body's variables, in order, and reports what can never hold. */
export function checkSteps(env: Environment, steps: readonly Step[]): void {
  for (const [at, step] of steps.entries()) {
    if (step.expression !== steps[at - 1]?.expression) loosenTemplateParts(env, steps, at);
    if (!isFunctionGivenAsData(env.rules.root, step, steps)) checkStep(env, step, true);
  }
}

/** As in OPA, a variable that is a part of a template may be anything, from the start of that expression on. */
function loosenTemplateParts(env: Environment, steps: readonly Step[], first: number): void {
  for (let at = first; steps[at]?.expression === steps[first]!.expression; at++) {
    visitStepTerms(steps[at]!, (term) => {
      if (term.kind !== 'template') return;
      for (const part of term.parts) {
        if (typeof part !== 'string' && part.value.kind === 'variable') env.variables.bind(part.value, ANY);
      }
    });
  }
}

function checkStep(outer: Environment, step: Step, checksOperation: boolean): void {
  const env = step.modifiers.length > 0 ? applyModifiers(outer, step.modifiers, checksOperation) : outer;
  for (const term of operandsOf(step)) checkTerm(env, term, checksOperation);
  switch (step.kind) {
    case 'test':
    case 'unify':
    case 'call':
    case 'negated':
      if (checksOperation) checkOperation(env, step.kind === 'negated' ? step.step : step, step);
      break;
    case 'print':
      for (const operand of step.operands) checkSteps(nestedEnvironment(env), operand.steps);
      break;
    case 'every':
      fitTerm(env, step.domain, ANY);
      checkTermsWithin(env, step);
      break;
    default:
      checkTermsWithin(env, step);
  }
}

/** In the body of `every`, `not`, `and` or `or`, OPA checks only references and comprehensions. */
function checkTermsWithin(outer: Environment, step: Step): void {
  for (const closure of closuresOf(step)) {
    const nested = nestedEnvironment(outer);
    for (const inner of closure.steps) checkStep(nested, inner, false);
  }
}

function checkOperation(env: Environment, step: SimpleStep, { location }: Step): void {
  if (step.kind === 'call') {
    if (step.output?.kind === 'variable' && !step.output.label) env.origins.set(step.output.name, step);
    checkCall(env, step, location);
  } else if (step.kind === 'unify') {
    const { left, right } = step;
    if (step.assigned && left.kind === 'variable' && !left.label) {
      env.origins.set(left.name, right);
      // OPA lets `some x in 1` pass.
      if (right.kind === 'constant') return env.variables.bind(left, ANY);
    }
    checkEquality(env, left, right, location);
  }
}

/** Checks the references and closures in a term, inner ones first. */
function checkTerm(env: Environment, term: Term, keepsTypes: boolean): void {
  if (term.kind === 'constant' || term.kind === 'variable') return;
  for (const inner of innerTerms(term)) checkTerm(env, inner, keepsTypes);
  if (term.kind === 'ref') env.checked.set(term, checkRef(env, term));
  else if (term.kind === 'comprehension') env.checked.set(term, checkComprehension(env, term));
  else for (const closure of termClosures(term)) checkSteps(nestedEnvironment(env), closure.steps);
  if (keepsTypes) return;
  // To OPA a template is a call, whose result has no type where calls are not checked.
  if (term.kind === 'template') env.checked.set(term, ANY);
  else env.checked.delete(term);
}

function checkComprehension(outer: Environment, { steps, yields, key, value }: Comprehension): Type {
  const env = nestedEnvironment(outer);
  const problemsBefore = env.problems.length;
  checkSteps(env, steps);
  if (env.problems.length > problemsBefore) return UNKNOWN;
  for (const head of key ? [key, value] : [value]) loosenHead(env, head);
  const item = typeOfTerm(env, value);
  if (key) return objectOf(typeOfTerm(env, key), item);
  return yields === 'set' ? { kind: 'set', item } : { kind: 'array', items: [], rest: item };
}

function applyModifiers(
  env: Environment,
  modifiers: readonly Modifier[],
  checksFunctions: boolean,
): Environment {
  const replacements: Replacement[] = [...env.replacements];
  for (const modifier of modifiers) {
    if (checksFunctions && 'replacement' in modifier)
      checkReplacement(env, modifier.callee, modifier.replacement, modifier.location);
    const node = replacedNode(env.rules.root, modifier);
    if (node)
      replacements.push({ node, type: 'value' in modifier ? typeOfOperand(env, modifier.value) : ANY });
  }
  return { ...env, replacements };
}
