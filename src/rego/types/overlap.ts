import { propertyType, typeAtKey } from './select.js';
import { type ArrayType, isAny, type ObjectType, type Property, type Type, UNKNOWN } from './type.js';

/** Whether one value might have both types. */
export function overlaps(a: Type, b: Type): boolean {
  if (a === b || a === UNKNOWN || b === UNKNOWN || isAny(a) || isAny(b)) return true;
  if (a.kind === 'any') return a.members.some((member) => overlaps(member, b));
  if (b.kind === 'any') return b.members.some((member) => overlaps(a, member));
  if (a.kind === 'array' && b.kind === 'array') return arraysOverlap(a, b);
  if (a.kind === 'object' && b.kind === 'object') return objectsOverlap(a, b);
  if (a.kind === 'set' && b.kind === 'set') return overlaps(a.item, b.item);
  return a.kind === b.kind;
}

function arraysOverlap(a: ArrayType, b: ArrayType): boolean {
  const [longer, shorter] = a.items.length >= b.items.length ? [a, b] : [b, a];
  return (
    (shorter.rest !== undefined || shorter.items.length === longer.items.length) &&
    longer.items.every((item, at) => overlaps(item, shorter.items[at] ?? shorter.rest!)) &&
    (!a.rest || !b.rest || overlaps(a.rest, b.rest))
  );
}

function objectsOverlap(a: ObjectType, b: ObjectType): boolean {
  const mayBeIn = (other: ObjectType, { key, type }: Property): boolean => {
    const counterpart = typeAtKey(other, key);
    return counterpart === UNKNOWN ? Boolean(a.rest ?? b.rest) : overlaps(type, counterpart);
  };
  return (
    a.properties.every((property) => mayBeIn(b, property)) &&
    // Shared keys are compared once, or nested objects would take exponential time.
    b.properties.every((property) => propertyType(a, property.key) ?? mayBeIn(a, property)) &&
    (!a.rest || !b.rest || overlaps(a.rest.value, b.rest.value))
  );
}
