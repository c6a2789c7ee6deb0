import { equal } from '../../value/compare.js';
import { lookup } from '../../value/lookup.js';
import type { Term, UnifyStep } from '../check/lowered.js';
import { isGround, isMatchable, solveUnification } from '../check/unification.js';
import { variablesIn } from '../check/walk.js';
import { isObjectOfSize } from '../runtime/collections.js';
import { type Code, js } from './code.js';
import { isNeeded, type Place, type Slot, slotFor } from './place.js';
import { emitRef } from './refs.js';
import { emitValue, settle } from './terms.js';

/** Strings, booleans and null are equal only to themselves. A number may be equal to one spelt otherwise. */
function hasOneForm({ constant }: Slot): boolean {
  return typeof constant === 'string' || typeof constant === 'boolean' || constant === null;
}

export function equality({ writer }: Place, a: Slot, b: Slot): Code {
  return hasOneForm(a) || hasOneForm(b) ? js`(${a.code} === ${b.code})` : writer.call(equal, a.code, b.code);
}

export function emitUnify(place: Place, step: UnifyStep): void {
  if (step.right.kind === 'ref' && !isNeeded(place, step.left)) {
    emitRef(place, step.right, false);
    return;
  }
  const [left, right] = settle(place, [step.left, step.right]) as [Term, Term];
  for (const { pattern, source } of solveUnification({ ...step, left, right }, place.slots)!) {
    emitMatch(place, pattern, emitValue(place, source));
  }
}

/** Binds the variables of a settled pattern to the parts of a value, and fails where they differ. */
export function emitMatch(place: Place, pattern: Term, value: Slot): void {
  const { writer, slots } = place;
  if (isGround(pattern, slots)) {
    writer.failIf(js`!${equality(place, emitValue(place, pattern), value)}`);
  } else if (pattern.kind === 'variable') {
    slots.set(pattern.name, value);
  } else if (pattern.kind === 'array') {
    writer.failIf(js`!Array.isArray(${value.code}) || ${value.code}.length !== ${pattern.items.length}`);
    pattern.items.forEach((item, at) =>
      emitMatch(place, item, slotFor(place, writer.local(js`${value.code}[${at}]`))),
    );
  } else if (pattern.kind === 'object' && isMatchable(pattern, slots)) {
    writer.failIf(js`!${writer.call(isObjectOfSize, value.code, js`${pattern.entries.length}`)}`);
    for (const [key, item] of pattern.entries) {
      const found = writer.defined(writer.call(lookup, value.code, emitValue(place, key).code));
      emitMatch(place, item, slotFor(place, found));
    }
  } else {
    // OPA accepts an unbound variable as a set member or object key in a reference, and nothing matches it.
    writer.failIf(js`true`);
    for (const { name } of variablesIn([pattern])) slots.set(name, value);
  }
}
