import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { numberFromBigInt } from '../../../value/number.js';
import type { PlainObject, Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { Der } from './der.js';
import type { PemBlock } from './pem.js';
import { bytesValue } from './shapes.js';

/** What OpenSSL takes to read a key or check a signature, roughly. */
export const STEPS_PER_KEY_OPERATION = 10_000;

const PUBLIC_KEY_ALGORITHMS = new Map([
  ['1.2.840.113549.1.1.1', 1],
  ['1.2.840.10040.4.1', 2],
  ['1.2.840.10045.2.1', 3],
  ['1.3.101.112', 4],
]);

const PRIVATE_KEY_FORMATS = new Map<string, 'pkcs1' | 'pkcs8' | 'sec1'>([
  ['RSA PRIVATE KEY', 'pkcs1'],
  ['PRIVATE KEY', 'pkcs8'],
  ['EC PRIVATE KEY', 'sec1'],
]);

const CURVES = new Set(['secp224r1', 'prime256v1', 'secp384r1', 'secp521r1']);

function onKnownCurve(key: KeyObject): KeyObject {
  if (key.asymmetricKeyType !== 'ec' || CURVES.has(key.asymmetricKeyDetails?.namedCurve ?? '')) return key;
  throw new BuiltinError('x509: unsupported elliptic curve');
}

export function readPublicKey(info: Buffer): KeyObject {
  let key;
  try {
    key = createPublicKey({ key: info, format: 'der', type: 'spki' });
  } catch {
    throw new BuiltinError('x509: invalid public key');
  }
  return onKnownCurve(key);
}

/** Gives `undefined` for a block that holds something else. */
export function readPrivateKey({ label, bytes }: Pick<PemBlock, 'label' | 'bytes'>): KeyObject | undefined {
  const type = PRIVATE_KEY_FORMATS.get(label);
  if (!type) return undefined;
  let key;
  try {
    key = createPrivateKey({ key: bytes, format: 'der', type });
  } catch {
    throw new BuiltinError('x509: failed to parse private key');
  }
  return onKnownCurve(key);
}

function unsigned(bytes: Buffer): Value {
  return numberFromBigInt(BigInt(`0x0${bytes.toString('hex')}`));
}

function curvePoint(point: Buffer): PlainObject {
  if (point[0] !== 4) throw new BuiltinError('x509: failed to unmarshal elliptic curve point');
  const middle = (point.length + 1) / 2;
  return { Curve: {}, X: unsigned(point.subarray(1, middle)), Y: unsigned(point.subarray(middle)) };
}

function integers(values: readonly Der[]): Value[] {
  return values.map((value) => numberFromBigInt(value.integer()));
}

/** The fields that a certificate or a request has for its SubjectPublicKeyInfo. */
export function publicKeyFields(info: Der): PlainObject {
  const [algorithm, key] = info.fields(2);
  const number = PUBLIC_KEY_ALGORITHMS.get(algorithm.fields(1)[0].objectId()) ?? 0;
  return {
    PublicKeyAlgorithm: number,
    PublicKey: number === 0 ? null : publicKeyValue(readPublicKey(info.raw), algorithm, key.bits()),
    RawSubjectPublicKeyInfo: bytesValue(info.raw),
  };
}

function publicKeyValue(key: KeyObject, algorithm: Der, bits: Buffer): Value {
  switch (key.asymmetricKeyType) {
    case 'rsa': {
      const [N = null, E = null] = integers(new Der(bits, 'RSA public key').children());
      return { N, E };
    }
    case 'dsa': {
      const [P = null, Q = null, G = null] = integers(algorithm.fields(2)[1].children());
      return { P, Q, G, Y: numberFromBigInt(new Der(bits, 'DSA public key').integer()) };
    }
    case 'ec':
      return curvePoint(bits);
    default:
      return bytesValue(bits);
  }
}

export function privateKeyAsJwk(key: KeyObject): Record<string, string> {
  try {
    return { ...key.export({ format: 'jwk' }) } as Record<string, string>;
  } catch {
    throw new BuiltinError('x509: unsupported private key type');
  }
}

export function privateKeyValue(key: KeyObject): Value {
  if (key.asymmetricKeyType === 'ec') {
    const secret = new Der(key.export({ format: 'der', type: 'sec1' }), 'private key').fields(2)[1];
    const info = new Der(createPublicKey(key).export({ format: 'der', type: 'spki' }), 'private key');
    return { ...curvePoint(info.fields(2)[1].bits()), D: unsigned(secret.bytes()) };
  }
  const jwk = privateKeyAsJwk(key);
  const bytes = (name: string): Buffer => Buffer.from(jwk[name]!, 'base64url');
  const part = (name: string): Value => unsigned(bytes(name));
  switch (key.asymmetricKeyType) {
    case 'rsa':
      return {
        N: part('n'),
        E: part('e'),
        D: part('d'),
        Primes: [part('p'), part('q')],
        Precomputed: { Dp: part('dp'), Dq: part('dq'), Qinv: part('qi'), CRTValues: [] },
      };
    case 'ed25519':
      return bytesValue(Buffer.concat([bytes('d'), bytes('x')]));
    case 'x25519':
      return {};
    default:
      throw new BuiltinError('x509: unsupported private key type');
  }
}
