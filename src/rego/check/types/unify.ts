import { equal } from '../../../value/compare.js';
import { isKnown } from '../../types/measure.js';
import { overlaps } from '../../types/overlap.js';
import { typeAtKey } from '../../types/select.js';
import { ANY, isAny, type Type, UNKNOWN } from '../../types/type.js';
import { union } from '../../types/union.js';
import { constantOf } from '../constants.js';
import type { Collection, ObjectLiteral, Term, Variable } from '../lowered.js';
import { innerTerms, variablesIn } from '../walk.js';
import type { Environment } from './environment.js';
import { typeOfOperand, typeOfTerm } from './term-types.js';

function isCollection(term: Term): term is Collection | ObjectLiteral {
  return term.kind === 'array' || term.kind === 'set' || term.kind === 'object';
}

/** Whether the term may have the type. Variables in it that have no type yet get theirs from this. */
export function fitTerm(env: Environment, term: Term, type: Type): boolean {
  const have = typeOfOperand(env, term);
  if (isKnown(have) && !overlaps(have, type)) return false;
  return fit(env, term, type, false);
}

/** Where the type is one alternative of several, a variable's type grows to include it. */
function fit(env: Environment, term: Term, type: Type, isAlternative: boolean): boolean {
  if (term.kind === 'variable') {
    const have = env.variables.typeOf(term);
    if (have !== UNKNOWN && !isAlternative) return overlaps(have, type);
    env.variables.bind(term, union([have, type]));
    return true;
  }
  if (term.kind === 'constant') return overlaps(typeOfTerm(env, term), type);
  if (!isCollection(term)) return isAlternative || overlaps(typeOfOperand(env, term), type);
  if (isAny(type)) {
    for (const inner of innerTerms(term)) fit(env, inner, ANY, true);
    return true;
  }
  if (type.kind === 'any') return type.members.filter((member) => fit(env, term, member, true)).length > 0;
  if (term.kind === 'object') {
    if (type.kind !== 'object' || (!type.rest && type.properties.length !== term.entries.length))
      return false;
    return term.entries.every(([keyTerm, value]) => {
      const key = constantOf(keyTerm);
      const wanted = key === undefined ? ANY : typeAtKey(type, key);
      return wanted !== UNKNOWN && fit(env, value, wanted, isAlternative);
    });
  }
  if (term.kind === 'set')
    return (
      type.kind === 'set' &&
      term.items.every((item) => fit(env, item, type.item === UNKNOWN ? ANY : type.item, isAlternative))
    );
  if (type.kind !== 'array' || (!type.rest && type.items.length !== term.items.length)) return false;
  return term.items.every((item, at) => fit(env, item, type.items[at] ?? type.rest!, isAlternative));
}

/** Whether the two sides of `=` or `==` may be equal. */
export function unifyTerms(env: Environment, a: Term, b: Term, typeOf = typeOfTerm): boolean {
  const typeA = typeOf(env, a);
  const typeB = typeOf(env, b);
  const isSettled = (term: Term, type: Type): boolean =>
    isKnown(type) || (term.kind !== 'variable' && !isCollection(term));
  if (isSettled(a, typeA) && isSettled(b, typeB)) return overlaps(typeA, typeB);
  if (isKnown(typeA)) return fitTerm(env, b, typeA);
  if (isKnown(typeB)) return fitTerm(env, a, typeB);
  if (a.kind === 'variable') return unifyVariable(env, a, b);
  if (b.kind === 'variable') return unifyVariable(env, b, a);
  if (a.kind === 'array' && b.kind === 'array') {
    return (
      a.items.length === b.items.length &&
      a.items.every((item, at) => unifyTerms(env, item, b.items[at]!, typeOfOperand))
    );
  }
  if (a.kind === 'object' && b.kind === 'object') return unifyObjects(env, a, b);
  return overlaps(typeA, typeB);
}

/** Neither side's type is known, so what is not known may be anything. */
function unifyVariable(env: Environment, variable: Variable, other: Term): boolean {
  fitTerm(env, other, ANY);
  return fitTerm(env, variable, other.kind === 'variable' ? ANY : typeOfOperand(env, other));
}

/** OPA assigns a head that holds a reference or a call to a variable first, which may loosen its type. */
export function loosenHead(env: Environment, head: Term): void {
  if (!isKnown(typeOfTerm(env, head)) && variablesIn([head]).some(({ label }) => !label))
    fitTerm(env, head, ANY);
}

function unifyObjects(env: Environment, a: ObjectLiteral, b: ObjectLiteral): boolean {
  const keys = b.entries.map(([key]) => constantOf(key));
  return (
    a.entries.length === b.entries.length &&
    a.entries.every(([keyTerm, value]) => {
      const key = constantOf(keyTerm);
      if (key === undefined || keys.includes(undefined))
        return fitTerm(env, value, ANY) && fitTerm(env, b, ANY);
      const twin = b.entries[keys.findIndex((other) => equal(other!, key))];
      return twin !== undefined && unifyTerms(env, value, twin[1], typeOfOperand);
    })
  );
}
