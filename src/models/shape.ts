import { PosternError } from '../value/errors.js';
import { isPlainObject, type PlainObject, type Value } from '../value/value.js';
import type { Model, ModelContext, ModelDecision } from './model.js';

/** A value of the wrong shape. In every reader below, null counts as absent. */
export class ShapeError extends PosternError<'invalid_input'> {
  readonly field: string;
  readonly expected: string;

  constructor(field: string, expected: string) {
    super('invalid_input', `${field} must be ${expected}`);
    this.field = field;
    this.expected = expected;
  }
}

type Field = Value | undefined;

export function isAbsent(value: Field): value is null | undefined {
  return value === undefined || value === null;
}

export function requiredObject(value: Field, field: string): PlainObject {
  if (isPlainObject(value)) return value;
  throw new ShapeError(field, 'an object');
}

export function requiredString(value: Field, field: string): string {
  if (typeof value === 'string') return value;
  throw new ShapeError(field, 'a string');
}

export function requiredBoolean(value: Field, field: string): boolean {
  if (typeof value === 'boolean') return value;
  throw new ShapeError(field, 'true or false');
}

export function optionalObject(value: Field, field: string): PlainObject | undefined {
  return isAbsent(value) ? undefined : requiredObject(value, field);
}

export function optionalString(value: Field, field: string): string | undefined {
  return isAbsent(value) ? undefined : requiredString(value, field);
}

export function optionalBoolean(value: Field, field: string): boolean | undefined {
  return isAbsent(value) ? undefined : requiredBoolean(value, field);
}

export function optionalList(value: Field, field: string): Value[] | undefined {
  if (isAbsent(value)) return undefined;
  if (Array.isArray(value)) return value;
  throw new ShapeError(field, 'a list');
}

export function optionalStrings(value: Field, field: string): string[] | undefined {
  if (isAbsent(value)) return undefined;
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
  throw new ShapeError(field, 'a list of strings');
}

/** For a `catch`: puts a field's name under its parent's, so that no name is built for good input. */
export function within(parent: string, error: unknown): unknown {
  return error instanceof ShapeError ? new ShapeError(`${parent}.${error.field}`, error.expected) : error;
}

/** A model whose `decide` may throw a `ShapeError`, which becomes a deny with the fields of `onInvalid`. */
export function defineModel(
  path: readonly string[],
  decide: (input: PlainObject, context: ModelContext) => ModelDecision,
  onInvalid?: (input: Field, context: ModelContext) => PlainObject,
): Model {
  return {
    path,
    decide(input, context) {
      try {
        return decide(requiredObject(input, 'input'), context);
      } catch (error) {
        if (!(error instanceof ShapeError)) throw error;
        return { allow: false, code: error.code, reason: error.message, ...onInvalid?.(input, context) };
      }
    },
  };
}
