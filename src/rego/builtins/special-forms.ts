import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import { EvalError } from '../errors.js';
import { walkDocument } from '../runtime/collections.js';
import { fillTemplate, printLine } from '../runtime/text.js';
import type { BuiltinFamily } from './builtin.js';
import { arrayOperand } from './operands.js';

/** Each expression of a template or a `print` arrives as the set of its values. */
function partsOperand(parts: Value): Array<Value | undefined> {
  return arrayOperand(parts, 1).map((part) => {
    const [value, another] = part instanceof RegoSet ? part.unorderedItems() : [part];
    if (another === undefined) return value;
    throw new EvalError('eval_conflict_error', 'template-strings must not produce multiple outputs');
  });
}

/** What our compiler treats as syntax, but WASM modules and the output of OPA's tools call by name. */
export const specialForms: BuiltinFamily = {
  walk: (_, document) => walkDocument(document, true),
  'internal.template_string': (context, parts) => fillTemplate(context, partsOperand(parts)),
  'internal.print': (context, parts) => {
    printLine(context, partsOperand(parts), undefined);
    return true;
  },
  // Outside a rule there is no metadata.
  'rego.metadata.chain': () => undefined,
  'rego.metadata.rule': () => undefined,
};
