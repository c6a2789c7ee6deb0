import type { Modifier } from '../check/lowered.js';
import { Frame, Mode } from '../runtime/frame.js';
import { alwaysGiving, withData, withInput, withMock } from '../runtime/modify.js';
import { callableFor } from './calls.js';
import { type Code, joined, js } from './code.js';
import type { Place } from './place.js';
import { emitValue, emitValues } from './terms.js';
import { EVALUATION } from './writer.js';

/** The place for a step under `with` modifiers. It binds variables for the steps after it as any other does. */
export function applyModifiers(place: Place, modifiers: readonly Modifier[]): Place {
  if (modifiers.length === 0) return place;
  const { writer, frames } = place;
  if (!frames.has(modifiers)) {
    const surroundings = modifiers.reduce(
      (outer, modifier) => writer.local(modified(place, outer, modifier)),
      place.frame,
    );
    frames.set(modifiers, writer.local(js`new ${writer.constant(Frame)}(${EVALUATION}, ${surroundings})`));
  }
  const mayHideRules = place.mode === Mode.Direct && modifiers.some(({ target }) => target !== 'input');
  return { ...place, frame: frames.get(modifiers)!, mode: mayHideRules ? Mode.General : place.mode };
}

function modified(place: Place, outer: Code, modifier: Modifier): Code {
  const { writer, linker } = place;
  if (modifier.target === 'function') {
    const mock =
      'replacement' in modifier
        ? writer.constant(callableFor(linker, modifier.replacement, modifier.location))
        : writer.call(alwaysGiving, emitValue(place, modifier.value).code);
    return writer.call(withMock, outer, writer.constant(modifier.callee.name), mock);
  }
  const path = js`[${joined(emitValues(place, modifier.path))}]`;
  const args = [outer, path, emitValue(place, modifier.value).code, writer.constant(modifier.location)];
  return modifier.target === 'input'
    ? writer.call(withInput, ...args)
    : writer.call(withData, ...args, writer.constant(linker.root));
}
