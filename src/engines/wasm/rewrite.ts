import { type Bytes, call, constant, I32, join, NO_RESULT, Op, unsigned } from './binary/encoding.js';
import { Instructions } from './binary/instructions.js';
import { Kind, type ModuleFile } from './binary/module-file.js';
import { Hook, INTERNALS, STACK_POINTER } from './hooks.js';
import { NATIVES, type Trust, ValueType } from './natives.js';
import { OrderedScans } from './ordered-scans.js';

/** What OPA names the functions that it compiles from Rego, as opposed to those of its runtime. */
const POLICY_FUNCTION = /^(g\d+\.|eval$)/;
/** Every such function takes the input and the data first. */
const RULE_PARAMETERS = 2;
const MUTABLE = 1;

type Splice = readonly [start: number, end: number, replacement: Bytes];

/**
 * Makes a module count fuel, so that it can be stopped in its own thread, and corrects where it would answer
 * otherwise than OPA does from source. Throws if the module is not built the way that OPA builds them.
 */
export function rewrite(file: ModuleFile): Uint8Array {
  new Rewriter(file).rewriteBodies();
  for (const name of INTERNALS) file.addExport(name, Kind.function, indexIn(file.functions, name));
  file.addExport(STACK_POINTER, Kind.global, 0);
  return file.toBytes();
}

function indexIn(indexes: ReadonlyMap<string, number>, name: string): number {
  const index = indexes.get(name);
  if (index === undefined) throw new RangeError(`it has no function named ${name}`);
  return index;
}

class Rewriter {
  readonly #file: ModuleFile;
  readonly #originalCount: number;
  readonly #tick: Uint8Array;
  /** By the function that policy code calls, the one to call in its place. */
  readonly #detours = new Map<number, number>();
  readonly #nextInOrder: number;

  constructor(file: ModuleFile) {
    this.#file = file;
    this.#originalCount = file.bodies.length;
    const fuel = unsigned(file.addGlobal([I32, MUTABLE, ...constant(0), Op.end]));
    const get = [Op.globalGet, ...fuel];
    const set = [Op.globalSet, ...fuel];
    const refuel = join([this.#callHost(Hook.refuel, 0), set]);
    this.#tick = join([
      get,
      [Op.i32Eqz, Op.if, NO_RESULT],
      refuel,
      [Op.end],
      get,
      constant(1),
      [Op.i32Sub],
      set,
    ]);
    for (const [place, { symbol, trust }] of NATIVES.entries()) {
      const index = file.functions.get(symbol);
      if (index !== undefined)
        this.#detours.set(index, this.#addDetour(index, Hook.firstNative - place, trust));
    }
    const iterate = indexIn(file.functions, 'opa_value_iter');
    this.#nextInOrder = this.#addDetour(
      iterate,
      Hook.nextInOrder,
      { operand: 0, type: ValueType.array },
      true,
    );
  }

  rewriteBodies(): void {
    const { bodies, functions, imports } = this.#file;
    const policyCode = new Set(
      [...functions].flatMap(([name, at]) => (POLICY_FUNCTION.test(name) ? at : [])),
    );
    for (let at = 0; at < this.#originalCount; at++) {
      const index = imports.size + at;
      const body = bodies[at]!;
      const corrections = policyCode.has(index) ? this.#corrections(body, index) : [];
      bodies[at] = spliced(body, [...this.#ticks(body), ...corrections]);
    }
  }

  /** Code can run long only by looping or by calling, so each loop and each function that calls burns fuel. */
  #ticks(body: Uint8Array): Splice[] {
    const code = new Instructions(body);
    const entry = code.end;
    const places: number[] = [];
    let calls = false;
    while (code.next()) {
      if (code.op === Op.loop) places.push(code.end);
      else if (code.op === Op.call || code.op === Op.callIndirect) calls = true;
    }
    return (calls ? [entry, ...places] : places).map((place) => [place, place, this.#tick]);
  }

  #corrections(body: Uint8Array, index: number): Splice[] {
    const { functions } = this.#file;
    const reportConflict =
      this.#file.parameterCount(index) > RULE_PARAMETERS && functions.get('opa_runtime_error');
    const scans = new OrderedScans(functions);
    const splices: Splice[] = [];
    for (const code = new Instructions(body); code.next();) {
      scans.see(code);
      if (code.op !== Op.call) continue;
      const detour = this.#detours.get(code.operand);
      if (detour !== undefined) splices.push([code.start, code.end, call(detour)]);
      else if (code.operand === reportConflict) {
        splices.push([code.start, code.start, [...this.#callHost(Hook.functionConflict, 0), Op.drop]]);
      }
    }
    for (const [start, end] of scans.steps) splices.push([start, end, call(this.#nextInOrder)]);
    return splices;
  }

  /** Adds a function that calls `native` where it is trusted, and otherwise the host. */
  #addDetour(native: number, id: number, trust: Trust, isFinal: boolean = false): number {
    const arity = this.#file.parameterCount(native);
    const result = arity;
    const keepIfDefined = [Op.localTee, result, Op.if, NO_RESULT, Op.localGet, result, Op.return, Op.end];
    let attempt = [...operands(arity), ...call(native), ...(isFinal ? [Op.return] : keepIfDefined)];
    if (trust === 'never') attempt = [];
    else if (trust !== 'always') {
      const typeOf = [Op.localGet, trust.operand, ...call(indexIn(this.#file.functions, 'opa_value_type'))];
      attempt = [...typeOf, ...constant(trust.type), Op.i32Eq, Op.if, NO_RESULT, ...attempt, Op.end];
    }
    const oneLocal = [1, 1, I32];
    return this.#file.addFunction(native, [...oneLocal, ...attempt, ...this.#callHost(id, arity), Op.end]);
  }

  /** Passes on the first `arity` parameters of the function that this code is put in. */
  #callHost(id: number, arity: number): number[] {
    const host = indexIn(this.#file.imports, `env.opa_builtin${arity}`);
    return [...constant(id), ...constant(0), ...operands(arity), ...call(host)];
  }
}

const operands = (count: number): number[] =>
  Array.from({ length: count }, (_, at) => [Op.localGet, at]).flat();

function spliced(body: Uint8Array, splices: readonly Splice[]): Uint8Array {
  const parts: Bytes[] = [];
  let at = 0;
  for (const [start, end, replacement] of splices.toSorted((a, b) => a[0] - b[0])) {
    parts.push(body.subarray(at, start), replacement);
    at = end;
  }
  return join([...parts, body.subarray(at)]);
}
