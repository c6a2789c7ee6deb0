import type { BuiltinFamily } from './builtin.js';
import { arrayOperand, stringOperand } from './operands.js';

export const host: BuiltinFamily = {
  'opa.runtime': (context) => context.host.runtimeInfo(),
  'internal.test_case'(context, value) {
    const path = arrayOperand(value, 1);
    context.host.testCase?.(path);
    return true;
  },
  trace(context, value) {
    const note = stringOperand(value, 1);
    context.host.trace?.(note);
    return true;
  },
};
