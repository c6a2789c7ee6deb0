import type { Value } from '../value/value.js';
import type { Caller } from './model.js';
import { optionalString } from './shape.js';

/** Whom a decision is about: the caller, whatever `input.actor` says, unless the caller may delegate. */
export function resolveActor(supplied: Value | undefined, caller: Caller): string | undefined {
  return (caller.mayDelegate ? optionalString(supplied, 'input.actor') : undefined) ?? caller.actor;
}
