import { builtins } from '../../rego/builtins/registry.js';
import { EvalError } from '../../rego/errors.js';
import type { EvaluationContext } from '../../rego/runtime/evaluation-context.js';
import { toInt64 } from '../../value/integer.js';

import { numberFromText } from '../../value/number.js';
import { isNumber, type Value } from '../../value/value.js';
import { memoryError } from '../isolation/failures.js';
import type { Address } from './abi.js';
import type { Heap } from './heap.js';
import { Hook } from './hooks.js';
import { keyOfSegment } from './key-of-segment.js';
import { NATIVES } from './natives.js';
import { readValueText } from './value-text.js';

/** Ticks between two looks at the clock. One may stand for a hundred calls, and even those must fit in a trial. */
const FUEL = 1000;
const STEPS_PER_CALL = 20;
const CONFLICT = /^(.*):(\d+):(\d+): (var assignment|object insert) conflict$/s;

/** Answers the calls that one instance makes to its host. */
export class HostCalls {
  /** Set once the instance exists. */
  heap!: Heap;
  /** The names of built-ins, by this module's ids. */
  readonly names = new Map(NATIVES.map(({ builtin }, place) => [Hook.firstNative - place, builtin]));
  #context: EvaluationContext | undefined;
  #heapLimit: Address = Infinity;
  #isInFunction = false;
  /** By collection, the key that follows each key. */
  #orders: Map<Address, Map<Address, Address>> | undefined;

  imports(memory: WebAssembly.Memory): WebAssembly.Imports {
    const builtin = (id: number, _context: number, ...operands: Address[]): Address =>
      this.#call(id, operands);
    return {
      env: {
        memory,
        opa_abort: (message: Address) => this.#abort(this.heap?.textAt(message) ?? 'at start'),
        opa_println: (message: Address) => this.#context?.host.print(this.heap.textAt(message), undefined),
        ...Object.fromEntries([0, 1, 2, 3, 4].map((arity) => [`opa_builtin${arity}`, builtin])),
      },
    };
  }

  begin(context: EvaluationContext, heapLimit: Address): void {
    this.#context = context;
    this.#heapLimit = heapLimit;
  }

  end(): void {
    this.#context = this.#orders = undefined;
    this.#isInFunction = false;
  }

  #call(id: number, operands: Address[]): number {
    switch (id) {
      case Hook.refuel:
        return this.#refuel();
      case Hook.nextInOrder:
        return this.#nextInOrder(operands[0]!, operands[1]!);
      case Hook.functionConflict:
        this.#isInFunction = true;
        return 0;
      case Hook.readDouble:
        this.heap.bytes.writeDoubleLE(Number(this.heap.textAt(operands[0]!, operands[1])), operands[2]);
        return 0;
      case Hook.readIndex:
        return this.#readIndex(this.heap.textAt(operands[0]!, operands[1]), operands[2]!);
      case Hook.getStored:
        return this.#getStored(operands[0]!, this.#read(operands[1]!, this.#context!));
      default:
        return this.#callBuiltin(this.names.get(id)!, operands);
    }
  }

  #refuel(): number {
    if (!this.#context) return FUEL;
    this.#context.refuel();
    if (this.heap.abi.opa_heap_ptr_get() > this.#heapLimit) throw memoryError();
    return FUEL;
  }

  #readIndex(text: string, into: Address): number {
    const index = toInt64(numberFromText(text));
    if (index === undefined) return -1;
    this.heap.bytes.writeBigInt64LE(index, into);
    return 0;
  }

  #getStored(collection: Address, key: Value): Address {
    const { heap } = this;
    const other = isNumber(key) ? String(key) : typeof key === 'string' ? keyOfSegment(key) : key;
    return other === key ? 0 : heap.internals!.opa_value_get(collection, heap.put(other));
  }

  #callBuiltin(name: string, addresses: Address[]): Address {
    const context = this.#context!;
    const builtin = builtins.get(name)!;
    const operands = addresses.map((address) => this.#read(address, context));
    let result: Value | undefined;
    try {
      result = builtin(context, ...operands);
    } catch (error) {
      context.builtinFailed(error, name);
    }
    return result === undefined ? 0 : this.heap.put(result);
  }

  #read(value: Address, context: EvaluationContext): Value {
    const { heap } = this;
    const text = heap.abi.opa_value_dump(value);
    const length = heap.lengthAt(text);
    context.spend(STEPS_PER_CALL + length);
    const operand = readValueText(heap.textAt(text, length));
    heap.abi.opa_free(text);
    return operand;
  }

  #nextInOrder(collection: Address, previous: Address): Address {
    const orders = (this.#orders ??= new Map());
    if (previous === 0) {
      const { opa_value_iter: next, opa_value_compare: compare } = this.heap.internals!;
      const keys: Address[] = [];
      for (let key = next(collection, 0); key !== 0; key = next(collection, key)) keys.push(key);
      keys.sort(compare);
      orders.set(collection, new Map(keys.map((key, at) => [keys[at - 1] ?? 0, key])));
    }
    this.#context!.spend(1);
    const key = orders.get(collection)!.get(previous);
    return key ?? 0;
  }

  #abort(message: string): never {
    if (message === 'opa_malloc: failed') throw memoryError();
    const conflict = CONFLICT.exec(message);
    if (!conflict) throw new EvalError('eval_internal_error', `the WASM module aborted: ${message}`);
    const location = { file: conflict[1]!, row: Number(conflict[2]), col: Number(conflict[3]) };
    throw new EvalError('eval_conflict_error', this.#describeConflict(conflict[4]!), location);
  }

  #describeConflict(kind: string): string {
    if (kind === 'object insert') return 'object keys must be unique';
    return this.#isInFunction
      ? 'functions must not produce multiple outputs for same inputs'
      : 'complete rules must not produce multiple outputs';
  }
}
