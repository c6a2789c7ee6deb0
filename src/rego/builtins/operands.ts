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
