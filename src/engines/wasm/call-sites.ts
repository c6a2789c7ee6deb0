import { Op } from './binary/encoding.js';
import { Instructions } from './binary/instructions.js';

export type Span = readonly [start: number, end: number];

/** The calls in one function of policy code that need correcting because of where they stand. */
interface CallSites {
  /**
   * A module goes through objects and sets in hash order, and OPA in sorted order. That shows only in an array
   * comprehension, so these are the calls to `opa_value_iter` in loops that append to an array made outside them.
   */
  readonly orderedSteps: Set<Span>;
  /** The calls to `opa_value_get` that follow a reference down from `data`, where `1` and `"1"` are one key. */
  readonly storedLookups: Span[];
}

const DATA_PARAMETER = 1;

export function findCallSites(body: Uint8Array, functions: ReadonlyMap<string, number>): CallSites {
  const [iterate, get, makeArray, append] = ['value_iter', 'value_get', 'array_with_cap', 'array_append'].map(
    (name) => functions.get(`opa_${name}`),
  );
  const sites: CallSites = { orderedSteps: new Set(), storedLookups: [] };
  const open: { isLoop: boolean; step?: Span }[] = [];
  /** By local, how many blocks were open when an array was made in it. */
  const depthOfArray = new Map<number, number>();
  const storedLocals = new Set<number>();
  let lastResult: 'array' | 'stored' | undefined;
  // Each argument of these calls is one instruction, so this is the local passed first to a call with two.
  let firstArgument: number | undefined;
  let lastArgument: number | undefined;

  for (const code = new Instructions(body); code.next();) {
    const { op, operand, start, end } = code;
    const callee = op === Op.call ? operand : -1;
    const isStored = callee === get && (firstArgument === DATA_PARAMETER || storedLocals.has(firstArgument!));
    if (op >= Op.block && op <= Op.if) open.push({ isLoop: op === Op.loop });
    else if (op === Op.end) open.pop();
    else if (op === Op.localSet || op === Op.localTee) {
      if (lastResult === 'array') depthOfArray.set(operand, open.length);
      if (lastResult === 'stored') storedLocals.add(operand);
      else storedLocals.delete(operand);
    } else if (isStored) sites.storedLookups.push([start, end]);
    else if (callee === iterate && open.at(-1)?.isLoop) open.at(-1)!.step ??= [start, end];
    else if (callee === append) {
      for (const { step } of open.slice(depthOfArray.get(firstArgument!) ?? 0))
        if (step) sites.orderedSteps.add(step);
    }
    lastResult = isStored ? 'stored' : callee === makeArray ? 'array' : undefined;
    firstArgument = lastArgument;
    lastArgument = op === Op.localGet ? operand : undefined;
  }
  return sites;
}
