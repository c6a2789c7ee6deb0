import type { Value } from '../../value/value.js';
import type { LoweredQuery } from '../check/lower-query.js';
import type { Frame, Mode } from '../runtime/frame.js';
import { joined, js } from './code.js';
import type { Linker } from './linker.js';
import { startOfBody } from './place.js';
import { emitSteps } from './steps.js';
import { emitValues } from './terms.js';
import { Writer } from './writer.js';

/** Gives a row for each solution: the values of the expressions, then those of the variables. */
export type QueryCode = (frame: Frame) => Value[][];

export function emitQuery(linker: Linker, { steps, values, variables }: LoweredQuery, mode: Mode): QueryCode {
  const writer = new Writer();
  const outputs = [...values, ...variables];
  const place = startOfBody(writer, linker, mode, steps, outputs);
  const rows = writer.local(js`[]`);
  writer.attempt(() => {
    emitSteps(place, steps);
    writer.line(js`${rows}.push([${joined(emitValues(place, outputs))}]);`);
  });
  writer.line(js`return ${rows};`);
  // Queries come and go, so their code is not kept with the program's.
  return writer.finish(new Map());
}
