import type { Step } from '../check/lowered.js';
import { Mode } from '../runtime/frame.js';
import { printLine } from '../runtime/text.js';
import { emitCall } from './calls.js';
import { type Code, joined, js } from './code.js';
import { emitEvery, emitLogic, emitNegated, emitNot } from './logic.js';
import { emitUnify } from './match.js';
import { applyModifiers } from './modifiers.js';
import type { Place } from './place.js';
import { lookingAhead } from './prefixes.js';
import { emitOptional, emitValue, settle } from './terms.js';
import { EVALUATION } from './writer.js';

/** Code written after this runs once for each solution of the steps. */
export function emitSteps(place: Place, steps: readonly Step[]): void {
  for (const [at, step] of steps.entries()) {
    observe(place, js`enterStep`, step);
    emitStep(applyModifiers(lookingAhead(place, step, steps[at + 1]), step.modifiers), step);
    observe(place, js`passStep`, step);
  }
}

export function observe({ writer, mode }: Place, method: Code, ...subjects: object[]): void {
  if (mode !== Mode.Observed) return;
  writer.line(
    js`${EVALUATION}.observer.${method}(${joined(subjects.map((subject) => writer.constant(subject)))});`,
  );
}

export function emitStep(place: Place, step: Step): void {
  const { writer } = place;
  switch (step.kind) {
    case 'test':
      return writer.failIf(js`${emitValue(place, settle(place, [step.term])[0]!).code} === false`);
    case 'unify':
      return emitUnify(place, step);
    case 'call':
      return emitCall(place, step);
    case 'print': {
      const operands = js`[${joined(step.operands.map((operand) => emitOptional(place, operand)))}]`;
      return writer.line(
        js`${writer.call(printLine, EVALUATION, operands, writer.constant(step.location))};`,
      );
    }
    case 'negated':
      return emitNegated(place, step.step);
    case 'not':
      return emitNot(place, step);
    case 'and':
    case 'or':
      return emitLogic(place, step);
    case 'every':
      return emitEvery(place, step);
  }
}
