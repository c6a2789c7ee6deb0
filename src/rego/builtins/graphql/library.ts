import type * as Library from 'graphql';
import type * as ParserModule from 'graphql/language/parser.js';
import type * as ValidateModule from 'graphql/validation/validate.js';
import { lazyPackage } from '../../../value/lazy.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';

export const library = lazyPackage<typeof Library>('graphql');
export const parserModule = lazyPackage<typeof ParserModule>('graphql/language/parser.js');
export const validateModule = lazyPackage<typeof ValidateModule>('graphql/validation/validate.js');

/** The library recurses on its input, so nesting can exhaust the stack. */
export function withLibrary<Result>(context: BuiltinContext, work: () => Result): Result {
  context.offTheClock(library);
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new BuiltinError('the GraphQL document is nested too deeply') : error;
  }
}

export function located(message: string, line: number, column: number): BuiltinError {
  return new BuiltinError(`${message} in GraphQL string at location ${line}:${column}`);
}
