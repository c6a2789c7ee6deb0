import { LRUCache } from 'lru-cache';
import { printJson } from '../../../value/print-json.js';
import { isObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { decodeJson } from '../encoding/json-decode.js';
import { unlessFailing } from '../failures.js';
import { readSchema } from './read-schema.js';
import type { Schema } from './schema.js';
import { Validator } from './validator.js';

// The libraries for JSON Schema either turn a schema into code or match its patterns by backtracking, and
// here a schema may come with the input. Policies also read the errors, so those must be OPA's.

const schemasByText = new LRUCache<string, Schema>({
  max: 256,
  maxSize: 2 ** 21,
  sizeCalculation: (_schema, text) => text.length + 1,
});

function jsonText(operand: Value): string {
  if (typeof operand === 'string') return operand;
  if (isObject(operand) || Array.isArray(operand)) return printJson(operand);
  throw new BuiltinError('wrong type, expected string or object');
}

function parse(context: BuiltinContext, text: string): Value {
  context.spend(text.length);
  const value = unlessFailing(() => decodeJson(text));
  if (value === undefined) throw new BuiltinError('invalid JSON string');
  return value;
}

function schemaOperand(context: BuiltinContext, operand: Value): Schema {
  const text = jsonText(operand);
  let schema = schemasByText.get(text);
  if (schema === undefined) schemasByText.set(text, (schema = readSchema(context, parse(context, text))));
  return schema;
}

export const jsonSchema: BuiltinFamily = {
  'json.verify_schema'(context, schema) {
    try {
      schemaOperand(context, schema);
      return [true, null];
    } catch (error) {
      if (error instanceof BuiltinError) return [false, `jsonschema: ${error.message}`];
      throw error;
    }
  },
  'json.match_schema'(context, documentOperand, schema) {
    const document = parse(context, jsonText(documentOperand));
    const { isValid, errors } = new Validator(context).check(schemaOperand(context, schema), document, '');
    return [isValid, errors];
  },
};
