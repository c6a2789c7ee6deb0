import { compare } from '../../../value/compare.js';
import { isKnown } from '../../types/measure.js';
import { typeOfValue } from '../../types/select.js';
import { ANY, type ObjectType, type Property, STRING, type Type, UNKNOWN } from '../../types/type.js';
import { union } from '../../types/union.js';
import { constantOf } from '../constants.js';
import type { ObjectLiteral, Term } from '../lowered.js';
import type { Environment } from './environment.js';

/** The references and comprehensions in the term must have been checked. */
export function typeOfTerm(env: Environment, term: Term): Type {
  switch (term.kind) {
    case 'constant':
      return typeOfValue(term.value);
    case 'variable':
      return env.variables.typeOf(term);
    case 'template':
      return env.checked.get(term) ?? STRING;
    case 'array':
      return { kind: 'array', items: term.items.map((item) => typeOfOperand(env, item)) };
    case 'set': {
      const item = union(term.items.map((member) => typeOfOperand(env, member)));
      return { kind: 'set', item: item === UNKNOWN && term.items.length > 0 ? ANY : item };
    }
    case 'object':
      return typeOfObject(env, term);
    default:
      return env.checked.get(term) ?? UNKNOWN;
  }
}

/** For a term inside another, or in a call. There, a reference whose type is not known may be anything. */
export function typeOfOperand(env: Environment, term: Term): Type {
  const type = typeOfTerm(env, term);
  return (term.kind === 'ref' || term.kind === 'comprehension') && !isKnown(type) ? ANY : type;
}

function typeOfObject(env: Environment, { entries }: ObjectLiteral): ObjectType {
  const properties: Property[] = [];
  const keys: Type[] = [];
  const values: Type[] = [];
  for (const [keyTerm, valueTerm] of entries) {
    const key = constantOf(keyTerm);
    const type = typeOfOperand(env, valueTerm);
    if (key !== undefined) properties.push({ key, type });
    else {
      keys.push(typeOfOperand(env, keyTerm));
      values.push(type);
    }
  }
  // The sort is stable, and of a repeated key the last counts.
  const distinct = properties
    .toSorted((a, b) => compare(a.key, b.key))
    .filter(({ key }, at, sorted) => at + 1 === sorted.length || compare(key, sorted[at + 1]!.key) !== 0);
  return {
    kind: 'object',
    properties: distinct,
    rest: keys.length > 0 ? { key: union(keys), value: union(values) } : undefined,
  };
}
