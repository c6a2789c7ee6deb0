import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { formatValue } from '../format/format-value.js';
import type { GoValue } from '../format/go-value.js';
import { toByteString } from '../strings/raw-bytes.js';

function isBasic({ value }: GoValue): boolean {
  return typeof value !== 'object';
}

function incompatible(a: GoValue, b: GoValue): BuiltinError {
  return new BuiltinError(`incompatible types for comparison: ${a.type} and ${b.type}`);
}

export function isTrue({ value }: GoValue): boolean {
  return Array.isArray(value) ? value.length > 0 : value instanceof Map ? value.size > 0 : Boolean(value);
}

export function isEqual(context: BuiltinContext, a: GoValue, b: GoValue): boolean {
  if (a.value === null || b.value === null) return a.value === b.value;
  if (typeof a.value !== typeof b.value) throw incompatible(a, b);
  if (isBasic(a)) return a.value === b.value;
  const [textA, textB] = [formatValue(context, a), formatValue(context, b)];
  if (a.type === b.type) throw new BuiltinError(`non-comparable type ${textB}: ${b.type}`);
  throw new BuiltinError(`non-comparable types ${textA}: ${a.type}, ${b.type}: ${textB}`);
}

export function isLess(a: GoValue, b: GoValue): boolean {
  if (isBasic(a) && isBasic(b) && typeof a.value !== typeof b.value) throw incompatible(a, b);
  if (!isBasic(a) || !isBasic(b) || a.type === 'bool') throw new BuiltinError('invalid type for comparison');
  return typeof a.value === 'string'
    ? toByteString(a.value) < toByteString(b.value as string)
    : a.value! < b.value!;
}
