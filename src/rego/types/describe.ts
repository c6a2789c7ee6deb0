import { printRego } from '../../value/print-rego.js';
import { type Property, type Type, UNKNOWN } from './type.js';

const angled = (parts: readonly string[]): string => (parts.length > 0 ? `<${parts.join(', ')}>` : '');

function describeProperty({ key, type }: Property): string {
  return `${typeof key === 'string' ? key : printRego(key)}: ${describeType(type)}`;
}

/** As in OPA's messages: known parts go in angle brackets, and any number of further ones in square brackets. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case 'unknown':
      return '???';
    case 'any':
      return `any${angled(type.members.map(describeType))}`;
    case 'array':
      return `array${angled(type.items.map(describeType))}${type.rest ? `[${describeType(type.rest)}]` : ''}`;
    case 'set':
      return type.item === UNKNOWN ? 'set' : `set[${describeType(type.item)}]`;
    case 'object': {
      const rest = type.rest ? `[${describeType(type.rest.key)}: ${describeType(type.rest.value)}]` : '';
      return `object${angled(type.properties.map(describeProperty))}${rest}`;
    }
    default:
      return type.kind;
  }
}

export function describeTypes(types: readonly Type[]): string {
  return `(${types.map(describeType).join(', ')})`;
}
