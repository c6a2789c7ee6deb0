import type { INTERNALS, STACK_POINTER } from './hooks.js';

export type Address = number;

/** The exports of OPA's ABI 1.2 that Postern calls. */
export interface Abi {
  readonly opa_wasm_abi_version?: WebAssembly.Global;
  readonly opa_wasm_abi_minor_version?: WebAssembly.Global;
  builtins(): Address;
  opa_eval(
    reserved: 0,
    entrypoint: number,
    data: Address,
    input: Address,
    inputLength: number,
    heap: Address,
    format: number,
  ): Address;
  opa_malloc(length: number): Address;
  opa_free(address: Address): void;
  opa_heap_ptr_get(): Address;
  opa_heap_ptr_set(heap: Address): void;
  opa_value_parse(text: Address, length: number): Address;
  opa_value_dump(value: Address): Address;
  opa_value_add_path(root: Address, path: Address, value: Address): number;
  opa_value_remove_path(root: Address, path: Address): number;
}

/** What a rewritten module exports besides. */
export type Internals = Record<(typeof INTERNALS)[number], (first: number, second: number) => number> &
  Record<typeof STACK_POINTER, WebAssembly.Global>;
