import type { Value } from '../../value/value.js';
import type { Step, Term } from '../check/lowered.js';
import { closureVariables, variablesIn } from '../check/walk.js';
import type { Frame, Mode } from '../runtime/frame.js';
import { type Code, joined, js } from './code.js';
import type { Linker } from './linker.js';
import { emitMatch } from './match.js';
import { applyModifiers } from './modifiers.js';
import { type Place, slotFor, startOfBody } from './place.js';
import { emitStep } from './steps.js';
import { ARGS, FRAME, TARGET, Writer } from './writer.js';

/**
 * Is called before each step, with the frame that it will run in, and once more after the last. `gained` are the
 * values of the variables bound since the step before, which stand in `Probe.names` from `first` on. Gives
 * whether to stop.
 */
export type Checkpoint = (at: number, frame: Frame, first: number, gained: Value[]) => boolean;

/** A body that runs on its own, and shows its variables as it goes. */
export interface Probe {
  /** Its variables, in the order in which they are bound. */
  readonly names: readonly string[];
  run(frame: Frame, args: readonly Value[], checkpoint: Checkpoint): void;
}

/** The probe first matches its arguments against `patterns`. The rules that the steps use run as they always do. */
export function emitProbe(
  linker: Linker,
  mode: Mode,
  patterns: readonly Term[],
  steps: readonly Step[],
): Probe {
  const writer = new Writer();
  const variables = [...variablesIn(patterns), ...closureVariables({ steps, sealed: false })];
  const needed = new Set(variables.map(({ name }) => name));
  const place: Place = { ...startOfBody(writer, linker, mode, [], []), needed };
  const unbound = new Set(needed);
  const names: string[] = [];

  function emitCheckpoint(at: number, frame: Code): void {
    const gained = [...unbound].filter((name) => place.slots.has(name));
    const values = joined(gained.map((name) => place.slots.get(name)!.code));
    writer.line(js`if (${TARGET}(${at}, ${frame}, ${names.length}, [${values}])) return;`);
    for (const name of gained) unbound.delete(name);
    names.push(...gained);
  }

  writer.attempt(() => {
    patterns.forEach((pattern, at) =>
      emitMatch(place, pattern, slotFor(place, writer.local(js`${ARGS}[${at}]`))),
    );
    steps.forEach((step, at) => {
      const modified = applyModifiers(place, step.modifiers);
      emitCheckpoint(at, modified.frame);
      emitStep(modified, step);
    });
    emitCheckpoint(steps.length, FRAME);
  });
  return { names, run: writer.finish(linker.factories) };
}
