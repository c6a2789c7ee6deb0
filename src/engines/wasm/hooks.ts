/**
 * How a rewritten module calls the host. It uses the imports of ordinary built-ins, with ids that OPA never
 * gives out, since a new import would shift the index of every function.
 */
export const Hook = {
  /** Out of fuel. Gives new fuel, or throws. */
  refuel: -1,
  /** Like `opa_value_iter`, but in sorted order. */
  nextInOrder: -2,
  /** The conflict about to be reported is in a function, not a rule. */
  functionConflict: -3,
  /** Like `opa_atof64`, which rounds so that equal numbers such as `110` and `1.1e2` hash apart. */
  readDouble: -4,
  /** Like `opa_atoi64`, but `1.0` is an index too. */
  readIndex: -5,
  /** A look-up in stored data found nothing, but its key may stand for another. */
  getStored: -6,
  /** The built-in at place `n` in `NATIVES` has the id `firstNative - n`. */
  firstNative: -7,
} as const;

/** Functions of OPA's runtime that a rewritten module exports besides its ABI. */
export const INTERNALS = [
  'opa_value_iter',
  'opa_value_get',
  'opa_value_compare',
  'opa_string_allocated',
] as const;

export const STACK_POINTER = 'stack_pointer';
