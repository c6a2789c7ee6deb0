import { Op } from './binary/encoding.js';
import { Instructions } from './binary/instructions.js';
import type { ModuleFile } from './binary/module-file.js';

/** The most calls that may follow from one call with no fuel burnt. */
const MAX_FREE_CALLS = 64;

export interface FuelPlace {
  readonly offset: number;
  readonly isTight: boolean;
}

interface Shape {
  /** Where the first instruction starts. */
  readonly entry: number;
  /** Where the body of each loop starts. */
  readonly loops: number[];
  /** The same for the loops that hold neither a call nor a loop. */
  readonly tightLoops: Set<number>;
  /** What it calls outside any loop. An indirect call is -1. */
  readonly callees: number[];
}

function shapeOf(body: Uint8Array): Shape {
  const code = new Instructions(body);
  const shape: Shape = { entry: code.end, loops: [], tightLoops: new Set(), callees: [] };
  const open: number[] = [];
  let loopDepth = 0;
  let tightSince: number | undefined;
  while (code.next()) {
    if (code.op >= Op.block && code.op <= Op.if) open.push(code.op);
    if (code.op === Op.call || code.op === Op.callIndirect) tightSince = undefined;
    if (code.op === Op.loop) {
      loopDepth++;
      shape.loops.push((tightSince = code.end));
    } else if (code.op === Op.end && open.pop() === Op.loop) {
      loopDepth--;
      if (tightSince !== undefined) shape.tightLoops.add(tightSince);
      tightSince = undefined;
    } else if (loopDepth === 0 && code.op === Op.call) shape.callees.push(code.operand);
    else if (loopDepth === 0 && code.op === Op.callIndirect) shape.callees.push(-1);
  }
  return shape;
}

/**
 * For each body, the offsets at which to burn fuel. Code can run long only by looping or by calling. So every
 * turn of a loop burns some, and so does entering a function that recurses or that leads to many calls.
 */
export function fuelPlaces({ bodies, imports }: ModuleFile): FuelPlace[][] {
  const shapes = bodies.map(shapeOf);
  const places = shapes.map(({ loops }) => loops);
  const freeCalls = new Map<number, number>();

  function countFreeCalls(index: number): number {
    const at = index - imports.size;
    if (index < 0) return Infinity;
    if (at < 0) return 1;
    if (freeCalls.has(at)) return freeCalls.get(at)!;
    // Whichever function comes back to this one before it is counted will burn the fuel for that cycle.
    freeCalls.set(at, Infinity);
    const { entry, callees } = shapes[at]!;
    const count = callees.reduce((sum, callee) => sum + countFreeCalls(callee), 1);
    if (count > MAX_FREE_CALLS) places[at]!.unshift(entry);
    freeCalls.set(at, count > MAX_FREE_CALLS ? 1 : count);
    return freeCalls.get(at)!;
  }

  for (const at of bodies.keys()) countFreeCalls(imports.size + at);
  return places.map((offsets, at) =>
    offsets.map((offset) => ({ offset, isTight: shapes[at]!.tightLoops.has(offset) })),
  );
}
