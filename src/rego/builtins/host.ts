import type { BuiltinFamily } from './builtin.js';
import { stringOperand } from './operands.js';

export const host: BuiltinFamily = {
  'opa.runtime': (context) => context.host.runtimeInfo(),
  trace(context, value) {
    const note = stringOperand(value, 1);
    context.host.trace?.(note);
    return true;
  },
};
