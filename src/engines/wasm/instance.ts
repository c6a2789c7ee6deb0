import { EvalError } from '../../rego/errors.js';
import { type EvaluationContext, Suspension, TrialExceeded } from '../../rego/runtime/evaluation-context.js';
import { lazyPackage } from '../../value/lazy.js';
import { metered } from '../../value/meter.js';
import type { PlainObject, Value } from '../../value/value.js';
import type { Abi, Address, Internals } from './abi.js';
import { PAGE_BYTES } from './binary/module-file.js';
import type { CompiledWasm } from './compile.js';
import { Heap } from './heap.js';
import { HostCalls } from './host-calls.js';
import { readResultText, writeValueText } from './value-text.js';

/** The package's wrapper of an instance. It reads the entrypoints, loads the data and knows where that ends. */
interface LoadedPolicy {
  readonly entrypoints: Record<string, number>;
  readonly dataAddr: Address;
  dataHeapPtr: Address;
  setData(json: ArrayBuffer): void;
}

const sdk = lazyPackage<{
  LoadedPolicy: new (
    instance: WebAssembly.Instance,
    memory: WebAssembly.Memory,
    minor: number,
  ) => LoadedPolicy;
}>('@open-policy-agent/opa-wasm');

const MIB = 2 ** 20;
/** Addresses reach JavaScript as signed 32-bit numbers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;
/** An upper estimate of the heap that one byte of JSON needs once parsed. */
const HEAP_PER_JSON_BYTE = 24;
const KEPT_SCRATCH_BYTES = 16 * MIB;
const KEPT_GARBAGE_BYTES = 4 * MIB;
const REGO_FORMAT = 1;

/**
 * One instance of a module, with its data. The imports are ours and `opa_eval` is called directly, because the
 * package's own versions of both lose sets, exact numbers and falsy inputs, and force its built-ins on us.
 */
export class WasmInstance {
  readonly #calls = new HostCalls();
  readonly #heap: Heap;
  readonly #policy: LoadedPolicy;
  readonly #memoryLimit: number;
  readonly #stackBase: number | undefined;
  readonly #freshDataEnd: Address;
  readonly #freshBytes: number;
  #isDamaged = false;
  /** The built-ins that the module asks its host for. */
  readonly builtinNames: readonly string[];

  constructor(
    { module, initialPages, notRewrittenBecause }: CompiledWasm,
    data: PlainObject,
    memoryLimit: number,
  ) {
    const json = new TextEncoder().encode(writeValueText(data));
    const isRewritten = notRewrittenBecause === undefined;
    // A rewritten module has its limit checked as it runs, against the data and input of that moment.
    const maxBytes = isRewritten
      ? MAX_BYTES
      : Math.min(memoryLimit + HEAP_PER_JSON_BYTE * json.length, MAX_BYTES);
    const maximum = Math.min(initialPages + Math.ceil(maxBytes / PAGE_BYTES), MAX_BYTES / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: initialPages, maximum });
    const instance = new WebAssembly.Instance(module, this.#calls.imports(memory));
    const abi = instance.exports as unknown as Abi & Internals;
    const minorVersion = checkedMinorVersion(abi);
    this.#heap = this.#calls.heap = new Heap(memory, abi, isRewritten ? abi : undefined);
    this.#stackBase = this.#heap.internals?.stack_pointer.value as number | undefined;
    this.#memoryLimit = memoryLimit;

    const builtinIds = this.#heap.get(abi.builtins()) as Record<string, number>;
    this.builtinNames = Object.keys(builtinIds);
    for (const [name, id] of Object.entries(builtinIds)) this.#calls.names.set(id, name);

    this.#policy = new (sdk().LoadedPolicy)(instance, memory, minorVersion);
    this.#policy.setData(json.buffer as ArrayBuffer);
    this.#freshDataEnd = this.#policy.dataHeapPtr;
    this.#freshBytes = this.#heap.bytes.length;
  }

  /** Ids by slash-separated path. */
  get entrypoints(): Readonly<Record<string, number>> {
    return this.#policy.entrypoints;
  }

  /** Memory never shrinks, so an instance that has grown much is replaced, like one that may be damaged. */
  get isSpent(): boolean {
    const growth = this.#heap.bytes.length - this.#freshBytes;
    return this.#isDamaged || growth > Math.max(KEPT_SCRATCH_BYTES, this.#freshBytes / 2);
  }

  /** Sets a member of an object in the data, or removes it. Gives `false` if the instance must be replaced. */
  write(path: readonly string[], value: Value | undefined): boolean {
    const heap = this.#heap;
    const policy = this.#policy;
    this.#isDamaged = true;
    heap.abi.opa_heap_ptr_set(policy.dataHeapPtr);
    const keys = heap.put([...path]);
    const failure =
      value === undefined
        ? heap.abi.opa_value_remove_path(policy.dataAddr, keys)
        : heap.abi.opa_value_add_path(policy.dataAddr, keys, heap.put(value));
    policy.dataHeapPtr = heap.abi.opa_heap_ptr_get();
    // What a write replaces stays in the heap. Starting afresh now and then costs less than tracking it.
    const added = policy.dataHeapPtr - this.#freshDataEnd;
    this.#isDamaged = failure !== 0 || added > Math.max(KEPT_GARBAGE_BYTES, this.#freshDataEnd / 4);
    return !this.#isDamaged;
  }

  evaluate(entrypoint: number, input: Value | undefined, context: EvaluationContext): Value | undefined {
    try {
      const text = input === undefined ? '' : writeValueText(input);
      return metered(context, () => this.#evaluate(entrypoint, text, context));
    } catch (thrown) {
      this.#recoverFrom(thrown);
      throw thrown;
    } finally {
      this.#calls.end();
    }
  }

  #evaluate(entrypoint: number, input: string, context: EvaluationContext): Value | undefined {
    const heap = this.#heap;
    const { abi } = heap;
    const { dataAddr, dataHeapPtr } = this.#policy;
    const length = Buffer.byteLength(input);
    context.spend(length >> 2);
    this.#calls.begin(context, dataHeapPtr + HEAP_PER_JSON_BYTE * length + this.#memoryLimit);
    abi.opa_heap_ptr_set(dataHeapPtr);
    const inputAt = length === 0 ? 0 : heap.putText(input, length);
    const output = abi.opa_eval(
      0,
      entrypoint,
      dataAddr,
      inputAt,
      length,
      abi.opa_heap_ptr_get(),
      REGO_FORMAT,
    );
    const outputLength = heap.lengthAt(output);
    context.reserve(outputLength);
    return readResultText(heap.textAt(output, outputLength));
  }

  /** A throw skips the code that pops the module's stack. After a fault of its own, nothing can be trusted. */
  #recoverFrom(thrown: unknown): void {
    const { internals } = this.#heap;
    const isOrderly =
      (thrown instanceof EvalError &&
        thrown.code !== 'eval_memory_error' &&
        thrown.code !== 'eval_internal_error') ||
      thrown instanceof TrialExceeded ||
      thrown instanceof Suspension;
    if (internals && isOrderly) internals.stack_pointer.value = this.#stackBase;
    else this.#isDamaged = true;
  }
}

function checkedMinorVersion(abi: Abi): number {
  const major: unknown = abi.opa_wasm_abi_version?.value;
  const minor = Number(abi.opa_wasm_abi_minor_version?.value ?? 0);
  if (major === undefined) throw new Error('it was not built by OPA: opa_wasm_abi_version is missing');
  if (major !== 1 || minor < 2)
    throw new Error(`its ABI is ${major}.${minor}, and 1.2 or a later 1.x is needed`);
  return minor;
}
