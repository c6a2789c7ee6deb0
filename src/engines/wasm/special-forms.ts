import type { Builtin } from '../../rego/builtins/builtin.js';
import { EvalError } from '../../rego/errors.js';
import { walkDocument } from '../../rego/runtime/collections.js';
import { printRego } from '../../value/print-rego.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';

/** Each expression of a template arrives as the set of its values. */
function templatePart(part: Value): string {
  const [value, another] = part instanceof RegoSet ? part.unorderedItems() : [part];
  if (another !== undefined)
    throw new EvalError('eval_conflict_error', 'template-strings must not produce multiple outputs');
  return value === undefined ? '<undefined>' : typeof value === 'string' ? value : printRego(value);
}

/** What is syntax in Rego source, but a call in a module. */
export const specialForms: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ['walk', (_context, document) => walkDocument(document, true)],
  ['internal.template_string', (_context, parts) => (parts as Value[]).map(templatePart).join('')],
]);
