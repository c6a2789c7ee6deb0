import { objectFromEntries } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { constantOf } from '../check/constants.js';
import type { ObjectLiteral, Template, Term, Yielding } from '../check/lowered.js';
import { fillTemplate } from '../runtime/text.js';
import { type Code, joined, js, quoted } from './code.js';
import { emitComprehension } from './comprehensions.js';
import { constantSlot, enclosed, hold, type Place, type Slot, slotFor } from './place.js';
import { emitRef } from './refs.js';
import { emitSteps } from './steps.js';
import { EVALUATION } from './writer.js';

function mapParts(term: Term, change: (part: Term) => Term): Term {
  if (term.kind === 'array' || term.kind === 'set')
    return { ...term, items: term.items.map((item) => mapParts(item, change)) };
  if (term.kind !== 'object') return change(term);
  return {
    ...term,
    entries: term.entries.map(([key, value]) => [mapParts(key, change), mapParts(value, change)]),
  };
}

/**
 * Evaluates the references and closures in some terms, and gives the terms with variables in their place.
 * References go first, since they may bind variables that the closures use.
 */
export function settle(place: Place, terms: readonly Term[]): Term[] {
  const evaluating =
    (kinds: readonly Term['kind'][]) =>
    (term: Term): Term =>
      mapParts(term, (part) =>
        kinds.includes(part.kind) ? hold(place, emitValue(place, part), part) : part,
      );
  return terms.map(evaluating(['ref'])).map(evaluating(['comprehension', 'template']));
}

export function emitValues(place: Place, terms: readonly Term[]): Code[] {
  return terms.map((term) => emitValue(place, term).code);
}

/** Evaluates a term whose variables are bound, other than those that its references iterate over. */
export function emitValue(place: Place, term: Term): Slot {
  const constant = constantOf(term, place.slots);
  if (constant !== undefined) return constantSlot(place, constant);
  const { writer } = place;
  switch (term.kind) {
    case 'constant':
      return constantSlot(place, term.value);
    case 'variable':
      return place.slots.get(term.name)!;
    case 'ref':
      return emitRef(place, term, true);
    case 'array':
      return slotFor(place, writer.local(js`[${joined(emitValues(place, term.items))}]`));
    case 'set':
      return slotFor(
        place,
        writer.local(js`${writer.constant(RegoSet)}.from([${joined(emitValues(place, term.items))}])`),
      );
    case 'object':
      return emitObject(place, term);
    case 'comprehension':
      return slotFor(place, emitComprehension(place, term));
    case 'template':
      return emitTemplate(place, term);
  }
}

function emitObject(place: Place, { entries }: ObjectLiteral): Slot {
  const { writer } = place;
  const slots = entries.map(([key, value]) => [emitValue(place, key), emitValue(place, value).code] as const);
  // In a JavaScript literal, `__proto__` would set the prototype.
  if (slots.every(([{ constant }]) => typeof constant === 'string' && constant !== '__proto__')) {
    const properties = slots.map(([{ constant }, value]) => js`${quoted(constant as string)}: ${value}`);
    return slotFor(place, writer.local(js`{ ${joined(properties)} }`));
  }
  const pairs = slots.map(([key, value]) => js`[${key.code}, ${value}]`);
  return slotFor(place, writer.local(writer.call(objectFromEntries, js`[${joined(pairs)}]`)));
}

function emitTemplate(place: Place, { parts }: Template): Slot {
  const { writer } = place;
  const values = parts.map((part) =>
    typeof part === 'string' ? writer.constant(part) : emitOptional(place, part),
  );
  return slotFor(place, writer.local(writer.call(fillTemplate, EVALUATION, js`[${joined(values)}]`)));
}

/** A variable with the closure's one value, or with `undefined`. */
export function emitOptional(outer: Place, { steps, value }: Yielding): Code {
  const place = enclosed(outer);
  const result = place.writer.local();
  place.writer.attempt(() => {
    emitSteps(place, steps);
    place.writer.line(js`${result} = ${emitValue(place, value).code};`);
  });
  return result;
}
