import type { Value } from '../../../value/value.js';
import { parseYaml, YamlError } from '../../../value/yaml.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { stringOperand } from '../operands.js';
import { printYaml } from './yaml-print.js';

const STEPS_PER_CHARACTER = 30;

function tryParse(context: BuiltinContext, text: string): Value | YamlError {
  context.spend(text.length * STEPS_PER_CHARACTER);
  try {
    return parseYaml(text);
  } catch (error) {
    if (error instanceof YamlError) return error;
    throw error;
  }
}

function toBuiltinError({ line, problem }: YamlError): BuiltinError {
  return new BuiltinError(`yaml: line ${line}: ${problem}`);
}

export const yamlEncoding: BuiltinFamily = {
  'yaml.marshal': printYaml,
  'yaml.unmarshal': (context, text) => {
    const value = tryParse(context, stringOperand(text, 1));
    if (value instanceof YamlError) throw toBuiltinError(value);
    return value;
  },
  'yaml.is_valid': (context, text) => {
    if (typeof text !== 'string') return false;
    const value = tryParse(context, text);
    // Such a text may well be valid, so `false` would be a wrong answer.
    if (value instanceof YamlError && value.code === 'yaml_too_deep') throw toBuiltinError(value);
    return !(value instanceof YamlError);
  },
};
