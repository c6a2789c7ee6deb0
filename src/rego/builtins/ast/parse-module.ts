import { CompileError } from '../../errors.js';
import { parseWithoutAnnotations } from '../../syntax/parse.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { stringOperand } from '../operands.js';
import { moduleJson } from './module-json.js';

const STEPS_PER_CHARACTER = 20;
const BYTES_PER_CHARACTER = 100;

export const parseModuleBuiltins: BuiltinFamily = {
  'rego.parse_module'(context, fileName, source) {
    const name = stringOperand(fileName, 1);
    const text = stringOperand(source, 2);
    context.reserve(text.length * BYTES_PER_CHARACTER);
    context.spend(text.length * STEPS_PER_CHARACTER);
    try {
      // As in OPA, the text is v1 whatever the version of the calling policy.
      return moduleJson(parseWithoutAnnotations({ name, text, version: 1 }));
    } catch (error) {
      throw error instanceof CompileError ? new BuiltinError(error.message) : error;
    }
  },
};
