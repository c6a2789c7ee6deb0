import { charge } from '../value/meter.js';
import { isPlainObject, type Value } from '../value/value.js';

/** Whether `JSON.stringify` keeps all of a value: it holds no set, exact number or key that is not a string. */
export function isJson(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return true;
  charge(Array.isArray(value) ? value.length : 1);
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item === 'object' && !isJson(item)) return false;
    return true;
  }
  if (!isPlainObject(value)) return false;
  for (const key in value) {
    const item = value[key]!;
    if (typeof item === 'object' && !isJson(item)) return false;
  }
  return true;
}
