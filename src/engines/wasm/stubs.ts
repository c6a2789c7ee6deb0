import { type Bytes, call, constant, I32, join, NO_RESULT, Op, unsigned } from './binary/encoding.js';
import type { ModuleFile } from './binary/module-file.js';
import { Hook } from './hooks.js';
import { type Trust, ValueType } from './natives.js';

const MUTABLE = 1;
/** A power of two. */
const TURNS_PER_TICK = 16;
/** A double holds every integer that is shorter than this. */
const INEXACT_DIGITS = 16;

const local = (index: number): number[] => [Op.localGet, index];
const operands = (count: number): number[] => Array.from({ length: count }, (_, at) => local(at)).flat();
const when = (condition: number[], code: number[]): number[] => [
  ...condition,
  Op.if,
  NO_RESULT,
  ...code,
  Op.end,
];

/** The code that the rewriter adds. Each `add` method appends a function, and gives its index. */
export class Stubs {
  /** Burns one unit of fuel, and first asks the host for more if there is none. */
  readonly tick: Bytes;
  readonly markFunctionConflict: Bytes;
  readonly #file: ModuleFile;

  constructor(file: ModuleFile) {
    this.#file = file;
    const fuel = unsigned(file.addGlobal([I32, MUTABLE, ...constant(0), Op.end]));
    const get = [Op.globalGet, ...fuel];
    const set = [Op.globalSet, ...fuel];
    const refuel = when([...get, Op.i32Eqz], [...this.#callHost(Hook.refuel, 0), ...set]);
    this.tick = join([refuel, get, constant(1), [Op.i32Sub], set]);
    this.markFunctionConflict = [...this.#callHost(Hook.functionConflict, 0), Op.drop];
  }

  /** For a tight loop, which a tick would slow by half: counts turns in a local, and ticks once in a few. */
  tickAtTimes(counter: number): Bytes {
    const index = unsigned(counter);
    const count = [Op.localGet, ...index, ...constant(1), Op.i32Add, Op.localTee, ...index];
    return when([...count, ...constant(TURNS_PER_TICK - 1), Op.i32And, Op.i32Eqz], [...this.tick]);
  }

  addBuiltin(symbol: string, id: number, trust: Trust): number {
    if (trust === 'never') return this.#add(symbol, id, []);
    const attempt = this.#returnIfDefined(symbol);
    return this.#add(
      symbol,
      id,
      trust === 'always' ? attempt : when(this.#hasType(trust.operand, trust.type), attempt),
    );
  }

  addNextInOrder(): number {
    const forArrays = when(this.#hasType(0, ValueType.array), [
      ...this.#forwardTo('opa_value_iter'),
      Op.return,
    ]);
    return this.#add('opa_value_iter', Hook.nextInOrder, forArrays);
  }

  addGetStored(): number {
    const mayConvert = [
      ...this.#hasType(0, ValueType.array),
      ...this.#hasType(1, ValueType.number),
      Op.i32Or,
    ];
    const otherwise = when([...mayConvert, Op.i32Eqz], [...constant(0), Op.return]);
    return this.#add('opa_value_get', Hook.getStored, [
      ...this.#returnIfDefined('opa_value_get'),
      ...otherwise,
    ]);
  }

  addReadIndex(): number {
    return this.#add('opa_atoi64', Hook.readIndex, when(this.#isInteger(), [...constant(0), Op.return]));
  }

  addReadDouble(): number {
    const isShort = [...local(1), ...constant(INEXACT_DIGITS), Op.i32LtU];
    const forIntegers = when(this.#isInteger(), [...this.#forwardTo('opa_atof64'), Op.return]);
    return this.#add('opa_atof64', Hook.readDouble, when(isShort, forIntegers));
  }

  /** A stand-in for the function `symbol`, which asks the host unless `shortcut` has returned. */
  #add(symbol: string, id: number, shortcut: number[]): number {
    const original = this.#file.functionNamed(symbol);
    const oneLocal = [1, 1, I32];
    const askHost = this.#callHost(id, this.#file.parameterCount(original));
    return this.#file.addFunction(original, [...oneLocal, ...shortcut, ...askHost, Op.end]);
  }

  #returnIfDefined(symbol: string): number[] {
    const result = this.#file.parameterCount(this.#file.functionNamed(symbol));
    return when([...this.#forwardTo(symbol), Op.localTee, result], [...local(result), Op.return]);
  }

  #isInteger(): number[] {
    return [...this.#forwardTo('opa_atoi64'), Op.i32Eqz];
  }

  #hasType(operand: number, type: number): number[] {
    return [
      ...local(operand),
      ...call(this.#file.functionNamed('opa_value_type')),
      ...constant(type),
      Op.i32Eq,
    ];
  }

  #forwardTo(symbol: string): number[] {
    const index = this.#file.functionNamed(symbol);
    return [...operands(this.#file.parameterCount(index)), ...call(index)];
  }

  #callHost(id: number, arity: number): number[] {
    const host = this.#file.imports.get(`env.opa_builtin${arity}`);
    if (host === undefined) throw new RangeError(`it does not import opa_builtin${arity}`);
    return [...constant(id), ...constant(0), ...operands(arity), ...call(host)];
  }
}
