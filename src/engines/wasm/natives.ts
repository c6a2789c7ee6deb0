/** The tags that `opa_value_type` gives. */
export const ValueType = { array: 5, set: 7 } as const;

/**
 * When the module's own code may answer a call. Whenever it gives no result the host is asked too, which is how
 * strict errors get their message.
 */
export type Trust = 'always' | 'never' | { readonly operand: number; readonly type: number };

export interface Native {
  /** The function in the module. */
  readonly symbol: string;
  readonly builtin: string;
  readonly trust: Trust;
}

const trusted = (trust: Trust, builtins: Record<string, string>): Native[] =>
  Object.entries(builtins).map(([symbol, builtin]) => ({ symbol, builtin, trust }));

/** The built-ins that OPA compiles into a module, less those that can neither fail nor differ. */
export const NATIVES: readonly Native[] = [...trusted('always', {})];
