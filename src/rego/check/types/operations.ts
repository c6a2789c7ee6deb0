import type { Location } from '../../syntax/ast.js';
import { describeType, describeTypes } from '../../types/describe.js';
import { isKnown } from '../../types/measure.js';
import { overlaps } from '../../types/overlap.js';
import { keyType, valueType } from '../../types/select.js';
import { ANY, type Type, UNKNOWN } from '../../types/type.js';
import type { Callee, CallStep, Term } from '../lowered.js';
import { type Environment, reportTypeError, usesReplaced } from './environment.js';
import { untyped } from './rule-types.js';
import { typeOfOperand, typeOfTerm } from './term-types.js';
import { fitTerm, unifyTerms } from './unify.js';

function reportMismatch(env: Environment, left: Type, right: Type, location: Location): void {
  reportTypeError(env, 'match error', location, [
    `left  : ${describeType(left)}`,
    `right : ${describeType(right)}`,
  ]);
}

export function checkEquality(env: Environment, left: Term, right: Term, location: Location): void {
  const before = [typeOfTerm(env, left), typeOfTerm(env, right)] as const;
  if (!unifyTerms(env, left, right)) reportMismatch(env, ...before, location);
}

export function checkCall(env: Environment, { callee, args, output }: CallStep, location: Location): void {
  if (callee.name === 'equal' && !output) return checkEquality(env, args[0]!, args[1]!, location);
  if (callee.name.startsWith('internal.member_') && !checkMembership(env, args, location)) return;
  const { params, result } =
    callee.node && usesReplaced(env, callee.node) ? untyped(callee) : env.rules.functionType(callee);
  const wanted = result ? [...params, result] : params;
  const operands = output ? [...args, output] : args;
  if (operands.every((operand, at) => fitTerm(env, operand, wanted[at] ?? ANY))) return;
  const have = describeTypes(operands.map((operand) => typeOfOperand(env, operand)));
  reportTypeError(env, `${callee.name}: invalid argument(s)`, location, [
    `have: ${have}`,
    `want: ${describeTypes(wanted)}`,
  ]);
}

/** `value in collection` and `key, value in collection`. */
function checkMembership(env: Environment, args: readonly Term[], location: Location): boolean {
  const collection = typeOfOperand(env, args.at(-1)!);
  if (!isKnown(collection) || valueType(collection) === UNKNOWN) return true;
  const wanted = [keyType(collection), valueType(collection)].slice(3 - args.length);
  return wanted.every((type, at) => {
    const have = typeOfOperand(env, args[at]!);
    if (have === UNKNOWN) return fitTerm(env, args[at]!, type);
    if (overlaps(have, type)) return true;
    reportMismatch(env, have, type, location);
    return false;
  });
}

/** `with callee as replacement` */
export function checkReplacement(
  env: Environment,
  callee: Callee,
  replacement: Callee,
  location: Location,
): void {
  const wanted = env.rules.functionType(callee).params;
  const { params } = env.rules.functionType(replacement);
  if (params.length === wanted.length && params.every((param, at) => overlaps(param, wanted[at]!))) return;
  reportTypeError(env, `${callee.name}: arity mismatch`, location, [
    `have: ${describeTypes(params)}`,
    `want: ${describeTypes(wanted)}`,
  ]);
}
