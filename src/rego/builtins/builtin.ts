import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';

/** Gives `undefined` for no result, and throws `BuiltinError` for a fault. It never changes its operands. */
export type Builtin = (context: BuiltinContext, ...operands: Value[]) => Value | undefined;

export type BuiltinFamily = Readonly<Record<string, Builtin>>;

/**
 * Does a built-in's work on constant operands once, when the policy is compiled: a pattern, say. Operands
 * that are not constant are `undefined` here. The result still gets every operand; `undefined` declines.
 */
export type Specializer = (constants: ReadonlyArray<Value | undefined>) => Builtin | undefined;

/**
 * Makes the call undefined, or ends the evaluation when built-in errors are strict. The caller puts the
 * built-in's name before the message. Not an `Error`: policies hit these routinely, and stacks are costly.
 */
export class BuiltinError {
  readonly message: string;
  readonly code: 'eval_builtin_error' | 'eval_type_error';

  constructor(message: string, code: BuiltinError['code'] = 'eval_builtin_error') {
    this.message = message;
    this.code = code;
  }
}
