import type { Builtin, BuiltinFamily, Specializer } from './builtin.js';

const FAMILIES: readonly BuiltinFamily[] = [];

const SPECIALIZERS: ReadonlyArray<Readonly<Record<string, Specializer>>> = [];

/** The built-ins that both Rego engines share, by name. */
export const builtins: ReadonlyMap<string, Builtin> = new Map(FAMILIES.flatMap(Object.entries));

export const specializers: ReadonlyMap<string, Specializer> = new Map(SPECIALIZERS.flatMap(Object.entries));
