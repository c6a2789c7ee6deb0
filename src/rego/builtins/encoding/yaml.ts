import type { Value } from '../../../value/value.js';
import { parseYaml, YamlError } from '../../../value/yaml.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { beyondLimit } from '../beyond-limit.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { stringOperand } from '../operands.js';
import { succeeds } from '../succeeds.js';
import { printYaml } from './yaml-print.js';

const STEPS_PER_CHARACTER = 30;

function unmarshal(context: BuiltinContext, text: string): Value {
  context.spend(text.length * STEPS_PER_CHARACTER);
  try {
    return parseYaml(text);
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    if (error.code === 'yaml_too_deep') throw beyondLimit(error.message);
    throw new BuiltinError(`yaml: line ${error.line}: ${error.problem}`);
  }
}

export const yamlEncoding: BuiltinFamily = {
  'yaml.marshal': printYaml,
  'yaml.unmarshal': (context, text) => unmarshal(context, stringOperand(text, 1)),
  'yaml.is_valid': (context, text) => typeof text === 'string' && succeeds(() => unmarshal(context, text)),
};
