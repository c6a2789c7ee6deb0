import { compare } from '../../../value/compare.js';
import { objectFromEntries } from '../../../value/object.js';
import { RegoSet } from '../../../value/rego-set.js';
import type { Value } from '../../../value/value.js';
import { isKnown } from '../../types/measure.js';
import { typeOfValue } from '../../types/select.js';
import { ANY, type ObjectType, type Property, STRING, type Type, UNKNOWN } from '../../types/type.js';
import { union } from '../../types/union.js';
import type { ObjectLiteral, Term } from '../lowered.js';
import type { Environment } from './environment.js';

/** The term's value, if it has no variable in it. */
export function constantValue(term: Term): Value | undefined {
  if (term.kind === 'constant') return term.value;
  if (term.kind === 'object') {
    const entries = term.entries.map((entry) => entry.map(constantValue));
    return entries.some((entry) => entry.includes(undefined))
      ? undefined
      : objectFromEntries(entries as [Value, Value][]);
  }
  if (term.kind !== 'array' && term.kind !== 'set') return undefined;
  const items = term.items.map(constantValue);
  if (items.includes(undefined)) return undefined;
  return term.kind === 'set' ? RegoSet.from(items as Value[]) : (items as Value[]);
}

/** The references and comprehensions in the term must have been checked. */
export function typeOfTerm(env: Environment, term: Term): Type {
  switch (term.kind) {
    case 'constant':
      return typeOfValue(term.value);
    case 'variable':
      return env.variables.typeOf(term);
    case 'template':
      return STRING;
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
    const key = constantValue(keyTerm);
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
