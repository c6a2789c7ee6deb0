import type { Value } from '../value/value.js';
import type { Caller } from './model.js';
import { optionalString } from './shape.js';

/** Whom a decision is about: the caller, whatever `input.actor` says, unless the caller may delegate. */
export function resolveActor(
  supplied: Value | undefined,
  caller: Caller,
  field: string = 'input.actor',
): string | undefined {
  const named = caller.mayDelegate ? optionalString(supplied, field) : undefined;
  if (named === undefined) return caller.actor;
  caller.onDelegation?.(named);
  return named;
}
