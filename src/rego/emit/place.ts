import type { Value } from '../../value/value.js';
import type { Modifier, Step, Term } from '../check/lowered.js';
import { closureVariables, variablesIn } from '../check/walk.js';
import { Mode } from '../runtime/frame.js';
import { type Code, js } from './code.js';
import type { Linker } from './linker.js';
import { FRAME, type Writer } from './writer.js';

/** A value that the generated code has at hand. `code` is a name or a literal, so it may be used twice. */
export interface Slot {
  readonly code: Code;
  /** The value, if it is known already. */
  readonly constant?: Value;
  /** How many loops were open when it was worked out. */
  readonly loopDepth: number;
}

/** A point in the function being written. */
export interface Place {
  readonly writer: Writer;
  readonly linker: Linker;
  readonly mode: Mode;
  readonly frame: Code;
  /** Whether the order of iteration can show, in a result, an error or a side effect. */
  readonly ordered: boolean;
  /** The bound variables. */
  readonly slots: Map<string, Slot>;
  /** The frames made so far for `with` modifiers. */
  readonly frames: Map<readonly Modifier[], Code>;
  /** The variables that are mentioned more than once. Any other needs no value. */
  readonly needed: ReadonlySet<string>;
  /** A variable that the next step will require to be a prefix of this text. */
  readonly prefixOf?: { readonly name: string; readonly text: Code };
}

/** The start of a body. `outputs` are the terms outside it that share its variables. */
export function startOfBody(
  writer: Writer,
  linker: Linker,
  mode: Mode,
  steps: readonly Step[],
  outputs: readonly Term[],
): Place {
  const seen = new Set<string>();
  const needed = new Set<string>();
  for (const { name } of [...closureVariables({ steps, sealed: false }), ...variablesIn(outputs)]) {
    (seen.has(name) ? needed : seen).add(name);
  }
  return { writer, linker, mode, frame: FRAME, ordered: true, slots: new Map(), frames: new Map(), needed };
}

/** Whether code here may take short cuts that only hold without mocks, observers and strict errors. */
export function isOptimized({ mode, linker }: Place): boolean {
  return mode === Mode.Direct && linker.optimize;
}

/** The place inside a closure, whose variables are not seen outside. */
export function enclosed(place: Place): Place {
  return { ...place, slots: new Map(place.slots), frames: new Map(), prefixOf: undefined };
}

export function slotFor({ writer }: Place, code: Code): Slot {
  return { code, loopDepth: writer.loopDepth };
}

export function constantSlot({ writer }: Place, constant: Value): Slot {
  const code = typeof constant === 'boolean' ? js`${constant}` : writer.constant(interned(constant));
  return { code, constant, loopDepth: 0 };
}

/** V8 keeps one copy of each property name, and compares such strings by address. */
function interned(value: Value): Value {
  return typeof value === 'string' ? Object.keys({ [value]: 0 })[0]! : value;
}

export function isNeeded(place: Place, term: Term): boolean {
  return term.kind !== 'variable' || place.slots.has(term.name) || place.needed.has(term.name);
}

let heldCount = 0;

/** A variable that stands for a value already worked out. */
export function hold(place: Place, slot: Slot, { location }: Term): Term {
  const name = `held ${heldCount++}`;
  place.slots.set(name, slot);
  return { kind: 'variable', name, location };
}
