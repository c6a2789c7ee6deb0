import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  type JsonWebKey,
  type KeyObject,
} from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { stringToBytes } from '../../../value/bytes.js';
import { messageOf } from '../../../value/errors.js';
import { ownValue } from '../../../value/object.js';
import { isPlainObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { decodeJson } from '../encoding/json-decode.js';
import { explaining } from '../failures.js';
import { readCertificate } from '../x509/certificate.js';
import { readPublicKey, STEPS_PER_KEY_OPERATION } from '../x509/keys.js';
import { type PemBlock, readPemBlocks } from '../x509/pem.js';

export interface Key {
  readonly material: KeyObject;
  readonly id?: Value | undefined;
  readonly algorithm?: Value | undefined;
}

/** Reading a key costs more than checking a signature, and a policy uses the same few again and again. */
const keysByText = new LRUCache<string, readonly Key[]>({
  max: 256,
  maxSize: 2 ** 20,
  sizeCalculation: (_keys, text) => text.length + 1,
});

let lastSecret: { readonly text: string; readonly key: Key } | undefined;

export function secretKey(secret: string): Key {
  if (lastSecret?.text !== secret)
    lastSecret = { text: secret, key: { material: createSecretKey(stringToBytes(secret)) } };
  return lastSecret.key;
}

function readJwk(jwk: Value): Key {
  if (!isPlainObject(jwk)) throw new BuiltinError('a key must be an object');
  const [type = '', secret, id, algorithm] = ['kty', 'k', 'kid', 'alg'].map((name) => ownValue(jwk, name));
  if (type === 'oct') {
    const bytes = Buffer.from(typeof secret === 'string' ? secret : '', 'base64url');
    if (bytes.length === 0) throw new BuiltinError('missing "k" field');
    return { material: createSecretKey(bytes), id, algorithm };
  }
  if (type !== 'RSA' && type !== 'EC' && type !== 'OKP')
    throw new BuiltinError(`invalid key type from JSON (${typeof type === 'string' ? type : ''})`);
  const create = Object.hasOwn(jwk, 'd') ? createPrivateKey : createPublicKey;
  try {
    return { material: create({ key: jwk as JsonWebKey, format: 'jwk' }), id, algorithm };
  } catch (error) {
    // Node.js goes on to quote the faulty field, which may be a secret.
    throw new BuiltinError(`invalid ${type} key: ${messageOf(error).split('. Received')[0]}`);
  }
}

/** Reads one JWK, or a set of them. */
export function readJwks(context: BuiltinContext, text: string): Key[] {
  context.spend(text.length);
  const document = decodeJson(text);
  const keys = isPlainObject(document) ? ownValue(document, 'keys') : undefined;
  return (Array.isArray(keys) ? keys : [document]).map((jwk) => {
    context.spend(STEPS_PER_KEY_OPERATION / 4);
    return readJwk(jwk);
  });
}

function readPemKey({ label, bytes }: PemBlock): KeyObject {
  if (label === 'CERTIFICATE')
    return explaining('failed to parse a PEM certificate', () =>
      readPublicKey(readCertificate(bytes).publicKeyInfo),
    );
  if (label === 'PUBLIC KEY')
    return explaining('failed to parse a PEM public key', () => readPublicKey(bytes));
  throw new BuiltinError('failed to extract a Key from the PEM certificate');
}

function readKeys(context: BuiltinContext, text: string): Key[] {
  context.spend(STEPS_PER_KEY_OPERATION + text.length);
  const [block] = readPemBlocks(text);
  if (!block) return explaining('failed to parse a JWK key (set)', () => readJwks(context, text));
  if (block.end < text.length) throw new BuiltinError('extra data after a PEM certificate block');
  return [{ material: readPemKey(block) }];
}

/** `text` is a certificate or a public key in PEM, a JWK, or a JWK set. */
export function verificationKeys(context: BuiltinContext, text: string): readonly Key[] {
  let keys = keysByText.get(text);
  if (!keys) keysByText.set(text, (keys = readKeys(context, text)));
  return keys;
}

/** The key that a token names, or else all that are not meant for another algorithm. */
export function keysToTry(keys: readonly Key[], id: Value | undefined, algorithm: Value | undefined): Key[] {
  const named = id ? keys.find((key) => key.id === id) : undefined;
  return named ? [named] : keys.filter((key) => !key.algorithm || key.algorithm === algorithm);
}
