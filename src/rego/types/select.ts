import { compare } from '../../value/compare.js';
import { objectEntries } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { isNumber, isObject, type Value } from '../../value/value.js';
import { ANY, BOOLEAN, isAny, NULL, NUMBER, type ObjectType, STRING, type Type, UNKNOWN } from './type.js';
import { alternatives, compareTypes, union } from './union.js';

// What indexing a value of some type gives. Where it can give nothing, the answer is unknown.

export function typeOfValue(value: Value): Type {
  if (typeof value === 'string') return STRING;
  if (isNumber(value)) return NUMBER;
  if (Array.isArray(value)) return { kind: 'array', items: value.map(typeOfValue) };
  if (value instanceof RegoSet) return { kind: 'set', item: union(value.unorderedItems().map(typeOfValue)) };
  if (!isObject(value)) return value === null ? NULL : BOOLEAN;
  return {
    kind: 'object',
    properties: objectEntries(value).map(([key, item]) => ({ key, type: typeOfValue(item) })),
  };
}

/** Many references may go through one large type. */
function remembered(compute: (type: Type) => Type): (type: Type) => Type {
  const results = new WeakMap<Type, Type>();
  return (type) => {
    if (isAny(type)) return ANY;
    if (!results.has(type)) results.set(type, compute(type));
    return results.get(type)!;
  };
}

export const keyType: (type: Type) => Type = remembered((type) => {
  if (type.kind === 'array') return NUMBER;
  if (type.kind === 'set') return type.item;
  if (type.kind === 'any') return union(type.members.map(keyType));
  if (type.kind !== 'object') return UNKNOWN;
  return union([...type.properties.map(({ key }) => typeOfValue(key)), type.rest?.key ?? UNKNOWN]);
});

export const valueType: (type: Type) => Type = remembered((type) => {
  if (type.kind === 'array') return union([...type.items, type.rest ?? UNKNOWN]);
  if (type.kind === 'set') return type.item;
  if (type.kind === 'any') return union(type.members.map(valueType));
  if (type.kind !== 'object') return UNKNOWN;
  return union([...type.properties.map((property) => property.type), type.rest?.value ?? UNKNOWN]);
});

function admits(type: Type, key: Value): boolean {
  const wanted = typeOfValue(key);
  return isAny(type) || alternatives(type).some((member) => compareTypes(member, wanted) === 0);
}

export function propertyType({ properties }: ObjectType, key: Value): Type | undefined {
  for (let low = 0, high = properties.length; low < high;) {
    const middle = (low + high) >> 1;
    const order = compare(properties[middle]!.key, key);
    if (order === 0) return properties[middle]!.type;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

export function typeAtKey(type: Type, key: Value): Type {
  switch (type.kind) {
    case 'any':
      return isAny(type) ? ANY : union(type.members.map((member) => typeAtKey(member, key)));
    case 'array': {
      const isIndex = isNumber(key) && /^(?:\d+|-0)$/.test(String(key));
      return isIndex ? (type.items[Number(String(key))] ?? type.rest ?? UNKNOWN) : UNKNOWN;
    }
    case 'set':
      return admits(type.item, key) ? typeOfValue(key) : UNKNOWN;
    case 'object':
      return propertyType(type, key) ?? (type.rest && admits(type.rest.key, key) ? type.rest.value : UNKNOWN);
    default:
      return UNKNOWN;
  }
}
