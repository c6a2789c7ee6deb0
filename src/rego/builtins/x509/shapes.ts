import { numberFromText } from '../../../value/number.js';
import type { Value } from '../../../value/value.js';

// OPA shows certificates and keys as Go writes its own types in JSON. These are that format's conventions.

export function bytesValue(bytes: Buffer | undefined): Value {
  return bytes?.toString('base64') ?? null;
}

export function listValue(items: readonly Value[]): Value {
  return items.length > 0 ? [...items] : null;
}

export function objectIdValue(dotted: string): Value {
  return dotted.split('.').map(numberFromText);
}
