import { messageOf } from '../../value/errors.js';
import { ModuleFile } from './binary/module-file.js';
import { rewrite } from './rewrite.js';

/** Can be sent to a worker, which then shares the machine code. */
export interface CompiledWasm {
  readonly module: WebAssembly.Module;
  readonly initialPages: number;
  /** Why the module runs as it came, with no fuel and no corrections. Absent if it was rewritten. */
  readonly notRewrittenBecause?: string;
}

export function compileWasm(bytes: Uint8Array): CompiledWasm {
  // Also shows that the code cannot reach what the rewriter appends.
  const original = compile(bytes);
  const file = new ModuleFile(bytes);
  const { initialPages } = file;
  try {
    return { module: compile(rewrite(file)), initialPages };
  } catch (error) {
    return { module: original, initialPages, notRewrittenBecause: messageOf(error) };
  }
}

const compile = (bytes: Uint8Array): WebAssembly.Module => new WebAssembly.Module(bytes as BufferSource);
