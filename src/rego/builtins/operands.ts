import { toBigInt, toInt64 } from '../../value/integer.js';
import { RegoSet } from '../../value/rego-set.js';
import {
  isNumber,
  isObject,
  type RegoNumber,
  type RegoObject,
  typeName,
  type Value,
} from '../../value/value.js';
import { BuiltinError } from './builtin.js';

/** `position` counts from 1, as in OPA's messages. */
export function operandError(position: number, problem: string): BuiltinError {
  return new BuiltinError(`operand ${position} ${problem}`, 'eval_type_error');
}

export function operandTypeError(position: number, got: Value, ...wanted: string[]): BuiltinError {
  const types = wanted.length === 1 ? wanted[0] : `one of {${wanted.join(', ')}}`;
  return operandError(position, `must be ${types} but got ${typeName(got)}`);
}

export function stringOperand(value: Value, position: number): string {
  if (typeof value === 'string') return value;
  throw operandTypeError(position, value, 'string');
}

export function numberOperand(value: Value, position: number): RegoNumber {
  if (isNumber(value)) return value;
  throw operandTypeError(position, value, 'number');
}

export function arrayOperand(value: Value, position: number): Value[] {
  if (Array.isArray(value)) return value;
  throw operandTypeError(position, value, 'array');
}

export function setOperand(value: Value, position: number): RegoSet {
  if (value instanceof RegoSet) return value;
  throw operandTypeError(position, value, 'set');
}

export function objectOperand(value: Value, position: number): RegoObject {
  if (isObject(value)) return value;
  throw operandTypeError(position, value, 'object');
}

/** For an item of an array or a set that is not of the `wanted` type. */
export function elementTypeError(
  position: number,
  collection: Value,
  got: Value,
  wanted: string,
): BuiltinError {
  const type = typeName(collection);
  return operandError(position, `must be ${type} of ${wanted}s but got ${type} containing ${typeName(got)}`);
}

/** An array's items, or a set's in order. */
export function itemsOperand(value: Value, position: number): readonly Value[] {
  if (Array.isArray(value)) return value;
  if (value instanceof RegoSet) return value.sortedItems();
  throw operandTypeError(position, value, 'set', 'array');
}

function fractionError(position: number): BuiltinError {
  return operandError(position, 'must be integer number but got floating-point number');
}

/** An index or a count: a 64-bit integer written with no exponent. Past 2^53 it is the nearest double. */
export function integerOperand(value: Value, position: number): number {
  if (Number.isSafeInteger(value)) return value as number;
  const integer = toInt64(numberOperand(value, position));
  if (integer === undefined) throw fractionError(position);
  return Number(integer);
}

/** A whole number of any size, however it is written. */
export function bigIntegerOperand(value: Value, position: number): bigint {
  if (!isNumber(value)) throw operandTypeError(position, value, 'integer');
  const integer = toBigInt(value);
  if (integer === undefined) throw fractionError(position);
  return integer;
}
