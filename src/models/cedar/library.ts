import { createRequire } from 'node:module';
import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import { messageOf, PosternError } from '../../value/errors.js';

const PACKAGE = '@cedar-policy/cedar-wasm/nodejs';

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
  const loaded = require(PACKAGE) as CedarLibrary;
  delete require.cache[require.resolve(PACKAGE)];
  return loaded;
}

export function describeError({ message, help, sourceLocations }: Cedar.DetailedError): string {
  const hint = help ?? sourceLocations?.[0]?.label;
  const cause = message.replace(/^failed to parse \w+ from string: /, '');
  return hint ? `${cause} (${hint})` : cause;
}
