import { type Bytes, call, I32, join, Op, Reader, unsigned } from './binary/encoding.js';
import { Instructions } from './binary/instructions.js';
import { Kind, type ModuleFile } from './binary/module-file.js';
import { findCallSites, type Span } from './call-sites.js';
import { type FuelPlace, fuelPlaces } from './fuel.js';
import { Hook, INTERNALS, STACK_POINTER } from './hooks.js';
import { NATIVES, WALK_SYMBOL } from './natives.js';

import { Stubs } from './stubs.js';

/** What OPA names the functions that it compiles from Rego, as opposed to those of its runtime. */
const POLICY_FUNCTION = /^(g\d+\.|eval$)/;
/** Such a function takes the input, the data, and then the arguments of a Rego function. */
const RULE_PARAMETERS = 2;

type Splice = readonly [...span: Span, replacement: Bytes];

/** By the index of a function, the code that replaces a call to it. */
type Detours = Map<number, Bytes>;

/**
 * Makes a module count fuel, so that it can be stopped in its own thread, and corrects where it would answer
 * otherwise than OPA does from source. Throws if the module is not built the way that OPA builds them.
 */
export function rewrite(file: ModuleFile): Uint8Array {
  const originals = [...file.bodies];
  const places = fuelPlaces(file);
  const stubs = new Stubs(file);
  const corrections = new Corrections(file, stubs);
  for (const [at, body] of originals.entries()) {
    const ticks = ticksIn(body, file.parameterCount(file.imports.size + at), places[at]!, stubs);
    file.bodies[at] = spliced(body, [...ticks, ...corrections.of(body, file.imports.size + at)]);
  }
  for (const name of INTERNALS) file.addExport(name, Kind.function, file.functionNamed(name));
  file.addExport(STACK_POINTER, Kind.global, 0);
  return file.toBytes();
}

/** A body with tight loops gets one more local, which counts their turns. */
function ticksIn(
  body: Uint8Array,
  parameterCount: number,
  places: readonly FuelPlace[],
  stubs: Stubs,
): Splice[] {
  const { localCount, end } = new Instructions(body);
  const tightTick = stubs.tickAtTimes(parameterCount + localCount);
  const ticks = places.map(({ offset, isTight }): Splice => [
    offset,
    offset,
    isTight ? tightTick : stubs.tick,
  ]);
  if (!places.some(({ isTight }) => isTight)) return ticks;
  const header = new Reader(body);
  const groupCount = header.number();
  return [[0, end, join([unsigned(groupCount + 1), body.subarray(header.at, end), [1, I32]])], ...ticks];
}

class Corrections {
  readonly #file: ModuleFile;
  readonly #policyCode = new Set<number>();
  readonly #inRules: Detours = new Map();
  readonly #inFunctions: Detours;
  /** By the function of the runtime that they apply in. */
  readonly #inRuntime = new Map<number, Detours>();
  readonly #nextInOrder: Bytes;
  readonly #getStored: Bytes;

  constructor(file: ModuleFile, stubs: Stubs) {
    this.#file = file;
    for (const [name, index] of file.functions) if (POLICY_FUNCTION.test(name)) this.#policyCode.add(index);
    for (const [place, { symbol, trust }] of NATIVES.entries()) {
      const index = file.functions.get(symbol);
      if (index !== undefined)
        this.#inRules.set(index, call(stubs.addBuiltin(symbol, Hook.firstNative - place, trust)));
    }
    this.#inFunctions = new Map(this.#inRules);
    const report = file.functions.get('opa_runtime_error');
    if (report !== undefined) this.#inFunctions.set(report, join([stubs.markFunctionConflict, call(report)]));
    this.#nextInOrder = call(stubs.addNextInOrder());
    this.#getStored = call(stubs.addGetStored());
    this.#detourIn(['opa_value_get'], 'opa_atoi64', stubs.addReadIndex());
    this.#detourIn(['opa_number_hash', 'opa_number_as_float'], 'opa_atof64', stubs.addReadDouble());
  }

  of(body: Uint8Array, index: number): Splice[] {
    if (!this.#policyCode.has(index)) {
      const detours = this.#inRuntime.get(index);
      return detours ? detoured(body, detours) : [];
    }
    const detours = new Map(
      this.#file.parameterCount(index) > RULE_PARAMETERS ? this.#inFunctions : this.#inRules,
    );
    const { orderedSteps, storedLookups } = findCallSites(body, this.#file.functions);
    if (orderedSteps.size === 0) detours.delete(this.#file.functions.get(WALK_SYMBOL) ?? -1);
    return [
      ...detoured(body, detours),
      ...[...orderedSteps].map((span): Splice => [...span, this.#nextInOrder]),
      ...storedLookups.map((span): Splice => [...span, this.#getStored]),
    ];
  }

  #detourIn(callers: readonly string[], callee: string, stub: number): void {
    const detours: Detours = new Map([[this.#file.functionNamed(callee), call(stub)]]);
    for (const caller of callers) this.#inRuntime.set(this.#file.functions.get(caller) ?? -1, detours);
  }
}

function detoured(body: Uint8Array, detours: Detours): Splice[] {
  const splices: Splice[] = [];
  for (const code = new Instructions(body); code.next();) {
    const detour = code.op === Op.call && detours.get(code.operand);
    if (detour) splices.push([code.start, code.end, detour]);
  }
  return splices;
}

function spliced(body: Uint8Array, splices: readonly Splice[]): Uint8Array {
  const parts: Bytes[] = [];
  let at = 0;
  for (const [start, end, replacement] of splices.toSorted((a, b) => a[0] - b[0])) {
    parts.push(body.subarray(at, start), replacement);
    at = end;
  }
  return join([...parts, body.subarray(at)]);
}
