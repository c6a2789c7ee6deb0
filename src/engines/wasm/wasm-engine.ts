import { runInNewContext } from 'node:vm';
import { builtins } from '../../rego/builtins/registry.js';
import type { DataVersion } from '../../value/data-version.js';
import { messageOf, PosternError } from '../../value/errors.js';
import type { Engine } from '../engine.js';
import type { Sandbox } from '../isolation/sandbox.js';
import { type CompiledWasm, compileWasm } from './compile.js';
import { WasmInstance } from './instance.js';
import { WasmRunner } from './wasm-runner.js';

const START_TIMEOUT_MS = 10_000;

export class WasmLoadError extends PosternError<
  'wasm_invalid' | 'wasm_builtin_missing' | 'wasm_data_too_large'
> {}

/** A module from `opa build -t wasm`. It holds no data, so it outlives a snapshot. */
export interface WasmPolicy {
  readonly name: string;
  /** Paths under `data`, in segments. */
  readonly entrypoints: readonly (readonly string[])[];
  /** For the log, if the module runs with less than the usual care. */
  readonly warning: string | undefined;
  readonly runner: WasmRunner;
  readonly sandbox: Sandbox;
}

export function loadWasmPolicy(name: string, bytes: Uint8Array, sandbox: Sandbox): WasmPolicy {
  const { memoryBytes } = sandbox.limits;
  const { compiled, instance } = start(name, bytes, memoryBytes);
  const missing = instance.builtinNames.filter((builtin) => !builtins.has(builtin)).toSorted();
  if (missing.length > 0) {
    throw new WasmLoadError(
      'wasm_builtin_missing',
      `${name} needs built-ins that Postern lacks: ${missing.join(', ')}`,
    );
  }
  const warning =
    compiled.notRewrittenBecause &&
    `${name} cannot be rewritten (${compiled.notRewrittenBecause}), so it runs on worker threads only, ` +
      'and the built-ins compiled into it may answer otherwise than OPA does from source';
  const entrypoints = Object.entries(instance.entrypoints)
    .map(([path, id]) => ({ id, path: path === '' ? [] : path.split('/') }))
    .toSorted((a, b) => b.path.length - a.path.length);
  const runner = new WasmRunner({ ...compiled, entrypoints }, memoryBytes);
  return { name, entrypoints: runner.entrypoints, warning, runner, sandbox };
}

/** Answers the paths at and beneath the entrypoints. It loads the data now, so that no request waits for that. */
export function wasmEngine({ name, runner, sandbox }: WasmPolicy, data: DataVersion): Engine {
  try {
    if (runner.isMetered) runner.prepare(data);
  } catch (cause) {
    throw new WasmLoadError('wasm_data_too_large', `${name} cannot hold the data: ${messageOf(cause)}`, {
      cause,
    });
  }
  return {
    kind: 'wasm',
    evaluate: ({ path, input, strictBuiltinErrors }) =>
      sandbox.evaluate(runner, { target: path, input, data, strictBuiltinErrors }),
  };
}

function start(
  name: string,
  bytes: Uint8Array,
  memoryBytes: number,
): { compiled: CompiledWasm; instance: WasmInstance } {
  try {
    const compiled = compileWasm(bytes);
    const create = (): WasmInstance => new WasmInstance(compiled, {}, memoryBytes);
    // A module runs code of its own as it starts, and a `vm` timeout is the one way to stop that in this thread.
    return {
      compiled,
      instance: runInNewContext('create()', { create }, { timeout: START_TIMEOUT_MS }) as WasmInstance,
    };
  } catch (cause) {
    const problem = messageOf(cause).replace(/^WebAssembly\.\w+\(\): /, '');
    throw new WasmLoadError('wasm_invalid', `${name} is not a usable WASM policy: ${problem}`, { cause });
  }
}
