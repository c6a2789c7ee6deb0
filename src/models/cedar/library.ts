import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import { messageOf, PosternError } from '../../value/errors.js';

const PACKAGE = '@cedar-policy/cedar-wasm/nodejs';

// V8 optimises a WebAssembly function once it has run for a budget, which a module takes when it is made. On
// the usual one, reading a few policies sets it to work on Cedar's huge parsers, at three times the memory.
const CEDAR_TIERING_BUDGET = 100_000_000;
const USUAL_TIERING_BUDGET = 1_800_000;

export type CedarLibrary = typeof Cedar;

export class CedarFailure extends PosternError<'cedar_failed'> {
  constructor(message: string, options?: ErrorOptions) {
    super('cedar_failed', `Cedar failed: ${message}`, options);
  }
}

let library: CedarLibrary | undefined;

/**
 * Runs a call on Cedar, which is loaded at its first use. A throw from inside WebAssembly, such as a stack
 * overflow, leaves its memory in disorder, so the next call gets a new instance.
 */
export function withCedar<Result>(call: (cedar: CedarLibrary) => Result): Result {
  library ??= instantiate();
  try {
    return call(library);
  } catch (error) {
    if (error instanceof PosternError) throw error;
    library = undefined;
    throw new CedarFailure(messageOf(error), { cause: error });
  }
}

function instantiate(): CedarLibrary {
  const require = createRequire(import.meta.url);
  setFlagsFromString(`--wasm-tiering-budget=${CEDAR_TIERING_BUDGET}`);
  try {
    return require(PACKAGE) as CedarLibrary;
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${USUAL_TIERING_BUDGET}`);
    delete require.cache[require.resolve(PACKAGE)];
  }
}

export function describeError({ message, help, sourceLocations }: Cedar.DetailedError): string {
  const hint = help ?? sourceLocations?.[0]?.label;
  const cause = message.replace(/^failed to parse \w+ from string: /, '');
  return hint ? `${cause} (${hint})` : cause;
}
