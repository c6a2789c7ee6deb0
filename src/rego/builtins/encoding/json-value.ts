import { objectEntries, objectFromEntries } from '../../../value/object.js';
import { printJson } from '../../../value/print-json.js';
import { RegoSet } from '../../../value/rego-set.js';
import { isObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';

/** The value with sets as arrays, and keys that are not strings as their JSON text. */
export function toJsonValue(context: BuiltinContext, value: Value): Value {
  context.spend(1);
  const items = value instanceof RegoSet ? value.sortedItems() : value;
  if (Array.isArray(items)) return items.map((item) => toJsonValue(context, item));
  if (!isObject(value)) return value;
  return objectFromEntries(
    objectEntries(value).map(([key, item]) => [
      typeof key === 'string' ? key : printJson(key),
      toJsonValue(context, item),
    ]),
  );
}
