import { compareNumbers, toDouble } from '../../../value/number.js';
import { objectEntries, objectGet, ownValue } from '../../../value/object.js';
import { printRego } from '../../../value/print-rego.js';
import { isNumber, type PlainObject, type RegoObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { evaluationTime } from '../clock.js';
import { type Key, secretKey, verificationKeys } from './keys.js';

/** What `io.jwt.decode_verify` asks of a token. An empty string asks nothing. */
export interface Constraints {
  readonly keys: readonly Key[];
  readonly algorithm: string;
  readonly issuer: string;
  readonly audience: string;
  readonly timeNs: number | undefined;
}

const TEXT_CONSTRAINTS: readonly Value[] = ['alg', 'aud', 'cert', 'iss', 'secret'];

function checkConstraint(name: Value, value: Value): void {
  if (name === 'time') {
    if (!isNumber(value)) throw new BuiltinError('token time constraint: must be a number');
    if (toDouble(value) < 0) throw new BuiltinError('token time constraint: must not be negative');
  } else if (!TEXT_CONSTRAINTS.includes(name)) {
    throw new BuiltinError(
      `unknown token validation constraint: ${typeof name === 'string' ? name : printRego(name)}`,
    );
  } else if (typeof value !== 'string')
    throw new BuiltinError(`${name as string} constraint: must be a string`);
}

export function readConstraints(context: BuiltinContext, object: RegoObject): Constraints {
  for (const [name, value] of objectEntries(object)) checkConstraint(name, value);
  const text = (name: string): string => (objectGet(object, name) as string | undefined) ?? '';
  const keys = objectGet(object, 'cert') === undefined ? undefined : verificationKeys(context, text('cert'));
  if (keys && text('secret')) throw new BuiltinError('duplicate key constraints');
  if (!keys && !text('secret')) throw new BuiltinError('no key constraint');
  const time = objectGet(object, 'time');
  return {
    keys: keys ?? [secretKey(text('secret'))],
    algorithm: text('alg'),
    issuer: text('iss'),
    audience: text('aud'),
    timeNs: isNumber(time) ? toDouble(time) : undefined,
  };
}

function hasAudience(claim: Value | undefined, audience: string): boolean {
  if (claim === undefined) return audience === '';
  return Array.isArray(claim) ? claim.includes(audience) : claim === audience;
}

export function meetsConstraints(
  context: BuiltinContext,
  claims: PlainObject,
  constraints: Constraints,
): boolean {
  // Only a token with a time limit reads the clock, so other decisions stay cacheable.
  const hasCome = (name: 'exp' | 'nbf'): boolean | undefined => {
    const seconds = ownValue(claims, name);
    if (seconds === undefined) return undefined;
    if (!isNumber(seconds)) throw new BuiltinError(`${name} value must be a number`);
    return compareNumbers((constraints.timeNs ?? Number(evaluationTime(context))) / 1e9, seconds) >= 0;
  };
  return (
    (constraints.issuer === '' || ownValue(claims, 'iss') === constraints.issuer) &&
    hasAudience(ownValue(claims, 'aud'), constraints.audience) &&
    hasCome('exp') !== true &&
    hasCome('nbf') !== false
  );
}
