import { ownValue } from './object.js';
import type { PlainObject, Value } from './value.js';

/** A field of a request to OPA's API. Go matches names in any case, and some clients send `Input` for that reason. */
export function fieldOf(envelope: PlainObject, lowerCaseName: string): Value | undefined {
  const exact = ownValue(envelope, lowerCaseName);
  if (exact !== undefined) return exact;
  const key = Object.keys(envelope).findLast((given) => given.toLowerCase() === lowerCaseName);
  return key === undefined ? undefined : envelope[key];
}
