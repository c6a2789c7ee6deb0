import type { Closure, EveryStep, LogicStep, NotStep, SimpleStep, Term } from '../check/lowered.js';
import { isCollection } from '../runtime/collections.js';
import { isEqualityTest } from './calls.js';
import { type Code, js } from './code.js';
import { effectsOf } from './effects.js';
import { enclosed, isOptimized, type Place } from './place.js';
import { emitIteration } from './refs.js';
import { emitStep, emitSteps } from './steps.js';
import { emitValue, settle } from './terms.js';

/** Sets `found` if what `write` emits has a solution, and looks no further than the first. */
function emitSearch(outer: Place, found: Code, write: (place: Place) => void): Code {
  outer.writer.attempt((leave) => {
    write(enclosed(outer));
    outer.writer.line(js`${found} = true; ${leave}`);
  });
  return found;
}

function needsOrder(place: Place, { steps }: Closure): boolean {
  return !isOptimized(place) || effectsOf(place.linker, steps) !== 'none';
}

function emitHolds(outer: Place, closure: Closure, found: Code = outer.writer.local(js`false`)): Code {
  return emitSearch(outer, found, (place) =>
    emitSteps({ ...place, ordered: needsOrder(place, closure) }, closure.steps),
  );
}

export function emitNot(place: Place, { operand }: NotStep): void {
  place.writer.failIf(emitHolds(place, operand));
}

export function emitLogic(place: Place, { kind, left, right }: LogicStep): void {
  const { writer } = place;
  const holds = emitHolds(place, left);
  if (kind === 'and') {
    writer.failIf(js`!${holds}`);
    writer.failIf(js`!${emitHolds(place, right)}`);
    return;
  }
  writer.attempt(() => {
    writer.failIf(holds);
    emitHolds(place, right, holds);
  });
  writer.failIf(js`!${holds}`);
}

export function emitEvery(outer: Place, { key, value, domain, body }: EveryStep): void {
  const { writer } = outer;
  const collection = emitValue(outer, domain);
  writer.failIf(js`!${writer.call(isCollection, collection.code)}`);
  const hasException = emitSearch(outer, writer.local(js`false`), (place) => {
    const needed = key.label ? new Set(place.needed).add(key.name) : place.needed;
    const ordered = needsOrder(place, body);
    place.slots.set(value.name, emitIteration({ ...place, needed, ordered }, collection, key, true));
    writer.failIf(emitHolds(place, body));
  });
  writer.failIf(hasException);
}

/** Plain `not`: only a reference that is a whole operand of a test or an equality is inside the negation. */
export function emitNegated(place: Place, step: SimpleStep): void {
  const settleWithin = (term: Term): Term =>
    term.kind === 'ref' ? { ...term, path: settle(place, term.path) } : settle(place, [term])[0]!;
  let inner: SimpleStep;
  if (step.kind === 'test') inner = { ...step, term: settleWithin(step.term) };
  else if (step.kind === 'unify')
    inner = { ...step, left: settleWithin(step.left), right: settleWithin(step.right) };
  else if (isEqualityTest(step)) inner = { ...step, args: step.args.map(settleWithin) };
  else
    inner = {
      ...step,
      args: settle(place, step.args),
      output: step.output && settle(place, [step.output])[0],
    };
  place.writer.failIf(emitSearch(place, place.writer.local(js`false`), (within) => emitStep(within, inner)));
}
