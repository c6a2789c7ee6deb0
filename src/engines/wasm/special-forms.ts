import type { Builtin } from '../../rego/builtins/builtin.js';
import { EvalError } from '../../rego/errors.js';
import type { BuiltinContext } from '../../rego/runtime/context.js';
import { objectEntries } from '../../value/object.js';
import { printRego } from '../../value/print-rego.js';
import { RegoSet } from '../../value/rego-set.js';
import { isObject, type Value } from '../../value/value.js';

function members(value: Value): Iterable<readonly [Value, Value]> {
  if (Array.isArray(value)) return value.entries();
  if (value instanceof RegoSet) return value.sortedItems().map((item) => [item, item]);
  return isObject(value) ? objectEntries(value) : [];
}

function walk(context: BuiltinContext, root: Value): Value[] {
  const pairs: Value[] = [];
  const visit = (path: Value[], value: Value): void => {
    context.spend(1 + path.length);
    pairs.push([path, value]);
    for (const [key, item] of members(value)) visit([...path, key], item);
  };
  visit([], root);
  return pairs;
}

/** Each expression of a template arrives as the set of its values. */
function templatePart(part: Value): string {
  if (part instanceof RegoSet && part.size > 1) {
    throw new EvalError('eval_conflict_error', 'template-strings must not produce multiple outputs');
  }
  const value = part instanceof RegoSet ? part.unorderedItems()[0] : part;
  if (value === undefined) return '<undefined>';
  return typeof value === 'string' ? value : printRego(value);
}

/** What is syntax in Rego source, but a call in a module. */
export const specialForms: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ['walk', walk],
  ['internal.template_string', (_context, parts) => (parts as Value[]).map(templatePart).join('')],
]);
