import type { Value } from '../../value/value.js';

/** What is known of a value before evaluation. */
export type Type = ScalarType | UnionType | ArrayType | SetType | ObjectType | UnknownType;

export interface ScalarType {
  readonly kind: 'null' | 'boolean' | 'number' | 'string';
}

/** One of `members`, or any value at all if there are none. */
export interface UnionType {
  readonly kind: 'any';
  readonly members: readonly Type[];
}

export interface ArrayType {
  readonly kind: 'array';
  readonly items: readonly Type[];
  /** The type of any number of items after `items`. */
  readonly rest?: Type;
}

export interface SetType {
  readonly kind: 'set';
  /** Unknown for the empty set. */
  readonly item: Type;
}

export interface Property {
  readonly key: Value;
  readonly type: Type;
}

export interface ObjectType {
  readonly kind: 'object';
  /** Sorted by key. */
  readonly properties: readonly Property[];
  /** The types of any further keys and their values. */
  readonly rest?: { readonly key: Type; readonly value: Type };
}

/** Of a variable that nothing has given a type yet. Unlike `any`, its first use decides it. */
export interface UnknownType {
  readonly kind: 'unknown';
}

export interface FunctionType {
  readonly params: readonly Type[];
  /** The type of any number of operands after `params`. */
  readonly variadic?: Type;
  /** Absent for a function that gives no value, such as `print`. */
  readonly result?: Type;
}

export const NULL: ScalarType = { kind: 'null' };
export const BOOLEAN: ScalarType = { kind: 'boolean' };
export const NUMBER: ScalarType = { kind: 'number' };
export const STRING: ScalarType = { kind: 'string' };
export const UNKNOWN: UnknownType = { kind: 'unknown' };
export const ANY: UnionType = { kind: 'any', members: [] };

export function isAny(type: Type): boolean {
  return type.kind === 'any' && type.members.length === 0;
}

export function objectOf(key: Type, value: Type): ObjectType {
  return { kind: 'object', properties: [], rest: { key, value } };
}

/** The types directly inside a type. */
export function partsOf(type: Type): readonly Type[] {
  switch (type.kind) {
    case 'any':
      return type.members;
    case 'array':
      return type.rest ? [...type.items, type.rest] : type.items;
    case 'set':
      return [type.item];
    case 'object':
      return [
        ...type.properties.map((property) => property.type),
        ...(type.rest ? [type.rest.key, type.rest.value] : []),
      ];
    default:
      return [];
  }
}
