import { RegoSet } from '../../value/rego-set.js';
import { isNumber, isObject, type TypeName, typeName, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { Builtin, BuiltinFamily } from './builtin.js';
import { operandTypeError } from './operands.js';

function castTo(type: TypeName): Builtin {
  return (_, value) => {
    if (typeName(value) === type) return value;
    throw operandTypeError(1, value, type);
  };
}

function listOperand(context: BuiltinContext, value: Value): readonly Value[] {
  if (!Array.isArray(value) && !(value instanceof RegoSet)) throw operandTypeError(1, value, 'array', 'set');
  const items = Array.isArray(value) ? value : value.sortedItems();
  context.spend(items.length);
  return items;
}

export const types: BuiltinFamily = {
  type_name: (_, value) => typeName(value),
  is_null: (_, value) => value === null,
  is_boolean: (_, value) => typeof value === 'boolean',
  is_number: (_, value) => isNumber(value),
  is_string: (_, value) => typeof value === 'string',
  is_array: (_, value) => Array.isArray(value),
  is_object: (_, value) => isObject(value),
  is_set: (_, value) => value instanceof RegoSet,
  cast_null: castTo('null'),
  cast_boolean: castTo('boolean'),
  cast_string: castTo('string'),
  cast_object: castTo('object'),
  cast_array: (context, value) => listOperand(context, value).slice(),
  cast_set: (context, value) => RegoSet.from(listOperand(context, value)),
};
