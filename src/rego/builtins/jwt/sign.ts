import { stringToBytes } from '../../../value/bytes.js';
import { ownValue } from '../../../value/object.js';
import { isPlainObject, type PlainObject, typeName } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { decodeJson } from '../encoding/json-decode.js';
import { explaining, unlessFailing } from '../failures.js';
import { STEPS_PER_KEY_OPERATION } from '../x509/keys.js';
import { ALGORITHMS, signatureOf, suits } from './algorithms.js';
import { readJwks } from './keys.js';

function readHeader(text: string): { header: PlainObject; name: string } {
  if (text.trim() === '')
    throw new BuiltinError('cannot parse JSON: cannot parse empty string; unparsed tail: ""');
  const parsed = unlessFailing(() => decodeJson(text));
  const header = isPlainObject(parsed) ? parsed : {};
  const name = ownValue(header, 'alg');
  if (name === undefined) throw new BuiltinError('jwsbb: header "alg" not found');
  if (typeof name !== 'string')
    throw new BuiltinError(`value doesn't contain string; it contains ${typeName(name)}`);
  return { header, name };
}

export function signToken(
  context: BuiltinContext,
  headerText: string,
  payload: string,
  keyText: string,
): string {
  context.spend(headerText.length + payload.length);
  const [key] = explaining('failed to parse the key', () => readJwks(context, keyText));
  if (!key) throw new BuiltinError('no keys found in JWK set');
  const { header, name } = explaining("missing or invalid 'alg' header", () => readHeader(headerText));
  const algorithm = ALGORITHMS.get(name);
  if (!algorithm) throw new BuiltinError(`unknown JWS algorithm: ${name}`);
  const type = ownValue(header, 'typ') ?? 'JWT';
  if (type === 'JWT' && unlessFailing(() => decodeJson(payload)) === undefined)
    throw new BuiltinError('type is JWT but payload is not JSON');
  if (!suits(algorithm, key.material) || key.material.type === 'public')
    throw new BuiltinError(`the key cannot sign with ${name}`);
  // The cost of signing with RSA grows with the cube of the key's size.
  const kilobits = (key.material.asymmetricKeyDetails?.modulusLength ?? 0) / 1024;
  context.spend(Math.ceil(STEPS_PER_KEY_OPERATION * kilobits ** 3));
  const signedPart = [headerText, payload].map((part) => stringToBytes(part).toString('base64url')).join('.');
  try {
    return `${signedPart}.${signatureOf(algorithm, key.material, Buffer.from(signedPart)).toString('base64url')}`;
  } catch {
    throw new BuiltinError(`the key cannot sign with ${name}`);
  }
}
