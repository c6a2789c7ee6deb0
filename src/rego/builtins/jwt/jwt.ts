import { ownValue } from '../../../value/object.js';
import { printJson } from '../../../value/print-json.js';
import type { PlainObject, Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { type Builtin, BuiltinError, type BuiltinFamily } from '../builtin.js';
import { explaining } from '../failures.js';
import { objectOperand, stringOperand } from '../operands.js';
import { type Algorithm, ALGORITHMS, isSignature } from './algorithms.js';
import { type Constraints, meetsConstraints, readConstraints } from './constraints.js';
import { keysToTry, secretKey, verificationKeys } from './keys.js';
import { signToken } from './sign.js';
import { decodeObject, Token } from './token.js';

const TEXT_HEADERS = ['alg', 'cty', 'kid', 'typ'];
const UNDERSTOOD_HEADERS = [...TEXT_HEADERS, 'crit'];

function decode(context: BuiltinContext, text: string): Value {
  const token = new Token(context, text);
  const header = token.header();
  const payload = token.payload();
  if (ownValue(header, 'cty') === 'JWT') return decode(context, payload.replace(/^["']|["']$/g, ''));
  const claims = decodeObject(payload);
  const { signature } = explaining('JWT signature had invalid encoding', () => token.signed());
  return [header, claims, signature.toString('hex')];
}

/** Checks the signature alone, by the algorithm that the policy names. */
function verifier(algorithm: Algorithm): Builtin {
  return (context, text, keyOperand) => {
    const token = new Token(context, stringOperand(text, 1));
    const keyText = stringOperand(keyOperand, 2);
    if (algorithm.keyType === 'secret')
      return isSignature(context, algorithm, secretKey(keyText).material, token.signed());
    const keys = verificationKeys(context, keyText);
    const signed = token.signed();
    const header = checkedHeader(token);
    return keysToTry(keys, ownValue(header, 'kid'), ownValue(header, 'alg')).some(
      ({ material }) => material.type === 'public' && isSignature(context, algorithm, material, signed),
    );
  };
}

function checkedHeader(token: Token): PlainObject {
  const header = token.header();
  for (const name of TEXT_HEADERS) {
    if (Object.hasOwn(header, name) && typeof header[name] !== 'string')
      throw new BuiltinError(`${name}: must be a string`);
  }
  const critical = ownValue(header, 'crit');
  if (critical === undefined) return header;
  if (!Array.isArray(critical)) throw new BuiltinError('crit: must be a list');
  if (!critical.some((name) => typeof name === 'string'))
    throw new BuiltinError('crit: must be a nonempty list');
  return header;
}

function isAuthentic(
  context: BuiltinContext,
  token: Token,
  header: PlainObject,
  constraints: Constraints,
): boolean {
  const name = ownValue(header, 'alg') as string | undefined;
  const critical = (ownValue(header, 'crit') ?? []) as Value[];
  const unknown = Object.keys(header).filter((entry) => !UNDERSTOOD_HEADERS.includes(entry));
  if (!name || unknown.some((entry) => critical.includes(entry))) return false;
  if (constraints.algorithm && constraints.algorithm !== name) return false;
  const signed = token.signed();
  const algorithm = ALGORITHMS.get(name);
  const keys = keysToTry(constraints.keys, ownValue(header, 'kid'), name);
  return (
    algorithm !== undefined && keys.some(({ material }) => isSignature(context, algorithm, material, signed))
  );
}

function decodeVerify(context: BuiltinContext, text: string, constraints: Constraints): Value {
  const token = new Token(context, text);
  const header = checkedHeader(token);
  if (!isAuthentic(context, token, header, constraints)) return [false, {}, {}];
  const contentType = ownValue(header, 'cty') as string | undefined;
  if (contentType?.toUpperCase() === 'JWT') return decodeVerify(context, token.payload(), constraints);
  const claims = decodeObject(token.payload());
  return meetsConstraints(context, claims, constraints) ? [true, header, claims] : [false, {}, {}];
}

export const jwt: BuiltinFamily = {
  ...Object.fromEntries(
    [...ALGORITHMS].map(([name, algorithm]) => [`io.jwt.verify_${name.toLowerCase()}`, verifier(algorithm)]),
  ),
  'io.jwt.decode': (context, text) => decode(context, stringOperand(text, 1)),
  'io.jwt.decode_verify': (context, text, constraints) =>
    decodeVerify(context, stringOperand(text, 1), readConstraints(context, objectOperand(constraints, 2))),
  'io.jwt.encode_sign': (context, header, payload, key) =>
    signToken(context, printJson(header), printJson(payload), printJson(key)),
  'io.jwt.encode_sign_raw': (context, header, payload, key) =>
    signToken(context, stringOperand(header, 1), stringOperand(payload, 2), stringOperand(key, 3)),
};
