import { ObjectBuilder } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { ValueTable } from '../../value/value-table.js';
import type { Comprehension } from '../check/lowered.js';
import { closureVariables } from '../check/walk.js';
import { putUnique } from '../runtime/collections.js';
import { type Code, joined, js } from './code.js';
import { effectsOf } from './effects.js';
import { regroup } from './grouping.js';
import { enclosed, isOptimized, type Place } from './place.js';
import { emitSteps } from './steps.js';
import { emitValue } from './terms.js';

export function emitComprehension(outer: Place, term: Comprehension): Code {
  const effects = isOptimized(outer) ? effectsOf(outer.linker, term.steps) : 'outside';
  const place = { ...outer, ordered: term.yields === 'array' || effects === 'outside' };
  const { writer, slots } = place;
  if (writer.loopDepth === 0 || effects === 'outside') return emitAfresh(place, term);

  // In a loop, a comprehension is evaluated again only when what it uses has changed.
  const free = [...new Set(closureVariables(term).map(({ name }) => name))].filter((name) => slots.has(name));
  const varying = free.filter((name) => slots.get(name)!.loopDepth === writer.loopDepth);
  const steady = free.filter((name) => !varying.includes(name)).map((name) => slots.get(name)!.code);
  if (varying.length === 0) return emitKept(place, steady, () => emitAfresh(place, term));

  const steps =
    effects === 'none' && term.yields !== 'object' ? regroup(term.steps, varying, slots) : undefined;
  if (!steps) return emitAfresh(place, term);
  const groups = emitKept(place, steady, () => emitGroups(place, { ...term, steps }, varying));
  return writer.local(js`${groups}.get(${groupKey(place, varying)}) ?? ${emptyOf(place, term)}`);
}

function emptyOf({ writer }: Place, { yields }: Comprehension): Code {
  return yields === 'array'
    ? js`[]`
    : js`new ${writer.constant(yields === 'set' ? RegoSet : ObjectBuilder)}()`;
}

function emitInsertion(place: Place, term: Comprehension, collection: Code): void {
  const { writer } = place;
  const value = emitValue(place, term.value).code;
  if (!term.key)
    return writer.line(js`${collection}.${term.yields === 'array' ? js`push` : js`add`}(${value});`);
  const key = emitValue(place, term.key).code;
  writer.line(js`${writer.call(putUnique, collection, key, value, writer.constant(term.location))};`);
}

function emitAfresh(outer: Place, term: Comprehension): Code {
  const place = enclosed(outer);
  const { writer } = place;
  const collection = writer.local(emptyOf(place, term));
  writer.attempt(() => {
    emitSteps(place, term.steps);
    emitInsertion(place, term, collection);
  });
  return term.key ? writer.local(js`${collection}.build()`) : collection;
}

/** Keeps what `write` gives for as long as the frame and the `inputs` stay the same. */
function emitKept({ writer, frame }: Place, inputs: readonly Code[], write: () => Code): Code {
  const kept = writer.lasting();
  const watched = [frame, ...inputs].map((input) => [writer.lasting(), input] as const);
  writer.attempt(() => {
    writer.failIf(
      joined(
        watched.map(([last, input]) => js`${last} === ${input}`),
        js` && `,
      ),
    );
    writer.line(js`${kept} = ${write()};`);
    for (const [last, input] of watched) writer.line(js`${last} = ${input};`);
  });
  return writer.local(kept);
}

function groupKey({ slots }: Place, names: readonly string[]): Code {
  const values = names.map((name) => slots.get(name)!.code);
  return values.length === 1 ? values[0]! : js`[${joined(values)}]`;
}

/** One pass that gives the comprehension's value for every value of the named variables. */
function emitGroups(outer: Place, term: Comprehension, names: readonly string[]): Code {
  const place = enclosed(outer);
  const { writer } = place;
  for (const name of names) place.slots.delete(name);
  const groups = writer.local(js`new ${writer.constant(ValueTable)}()`);
  writer.attempt(() => {
    emitSteps(place, term.steps);
    const key = writer.local(groupKey(place, names));
    const group = writer.local(js`${groups}.get(${key})`);
    writer.line(js`if (${group} === undefined) ${groups}.set(${key}, (${group} = ${emptyOf(place, term)}));`);
    emitInsertion(place, term, group);
  });
  return groups;
}
