import { ExactNumber } from '../../value/number.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';

const STEPS_PER_NODE = 2;
const PUNCTUATION = 3;

/**
 * Call before printing a value. One that holds the same part many times is small in memory and vast as
 * text. `indent` is the length of one level of indentation.
 */
export function reserveText(context: BuiltinContext, value: Value, indent: number = 0): void {
  context.reserve(measure(context, value, indent, 0));
}

function measure(context: BuiltinContext, value: Value, indent: number, margin: number): number {
  context.spend(STEPS_PER_NODE);
  let size = margin + PUNCTUATION;
  if (typeof value === 'string') return size + value.length;
  if (typeof value !== 'object' || value === null) return size;
  if (value instanceof ExactNumber) return size + value.toString().length;
  if (Array.isArray(value) || value instanceof RegoSet || value instanceof RegoMap) {
    const items = Array.isArray(value)
      ? value
      : value instanceof RegoSet
        ? value.unorderedItems()
        : value.sortedEntries().flat();
    for (const item of items) size += measure(context, item, indent, margin + indent);
  } else {
    for (const key of Object.keys(value))
      size += key.length + measure(context, value[key]!, indent, margin + indent);
  }
  return size;
}
