import { stringFromBytes, stringToBytes } from '../../value/bytes.js';
import type { Value } from '../../value/value.js';
import type { Abi, Address, Internals } from './abi.js';
import { readValueText, writeValueText } from './value-text.js';

/** Moves text and values in and out of the memory of one instance. */
export class Heap {
  readonly abi: Abi;
  readonly internals: Internals | undefined;
  readonly #memory: WebAssembly.Memory;
  #view: Buffer = Buffer.alloc(0);

  constructor(memory: WebAssembly.Memory, abi: Abi, internals: Internals | undefined) {
    this.#memory = memory;
    this.abi = abi;
    this.internals = internals;
  }

  /** Growing the memory empties every view of it. */
  get bytes(): Buffer {
    return this.#view.length > 0 ? this.#view : (this.#view = Buffer.from(this.#memory.buffer));
  }

  /** The length of the text that starts at `address` and ends with a zero byte. */
  lengthAt(address: Address): number {
    return this.bytes.indexOf(0, address) - address;
  }

  textAt(address: Address, length: number = this.lengthAt(address)): string {
    const text = this.bytes.toString('utf8', address, address + length);
    return text.includes('\ufffd') ? stringFromBytes(this.bytes.subarray(address, address + length)) : text;
  }

  /** `length` is that of `text` in UTF-8. */
  putText(text: string, length: number): Address {
    const address = this.abi.opa_malloc(length);
    this.bytes.write(text, address, length);
    return address;
  }

  /** The value's text is left behind until the heap is reset. */
  get(value: Address): Value {
    return readValueText(this.textAt(this.abi.opa_value_dump(value)));
  }

  put(value: Value): Address {
    if (typeof value === 'string' && this.internals) {
      // Quicker than parsing, and the only way in for bytes that are not UTF-8.
      const bytes = stringToBytes(value);
      const address = this.abi.opa_malloc(bytes.length);
      this.bytes.set(bytes, address);
      return this.internals.opa_string_allocated(address, bytes.length);
    }
    const text = writeValueText(value);
    const length = Buffer.byteLength(text);
    const address = this.abi.opa_value_parse(this.putText(text, length), length);
    if (address === 0) throw new Error('the WASM module could not read a value');
    return address;
  }
}
