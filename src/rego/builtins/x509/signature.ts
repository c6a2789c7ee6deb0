import { constants, type KeyObject, verify } from 'node:crypto';
import { constructedTag, type Der, Tag, withTag } from './der.js';

export interface SignatureAlgorithm {
  /** As OPA shows it. 0 is an unknown algorithm. */
  readonly number: number;
  /** Absent for algorithms that are too weak to trust. */
  readonly check?: { readonly keyType: string; readonly hash: string | null; readonly saltLength?: number };
}

const UNKNOWN: SignatureAlgorithm = { number: 0 };

const ALGORITHMS = new Map<string, SignatureAlgorithm>([
  ['1.2.840.113549.1.1.4', { number: 2 }],
  ['1.2.840.113549.1.1.5', { number: 3 }],
  ['1.3.14.3.2.29', { number: 3 }],
  ['1.2.840.113549.1.1.11', { number: 4, check: { keyType: 'rsa', hash: 'sha256' } }],
  ['1.2.840.113549.1.1.12', { number: 5, check: { keyType: 'rsa', hash: 'sha384' } }],
  ['1.2.840.113549.1.1.13', { number: 6, check: { keyType: 'rsa', hash: 'sha512' } }],
  ['1.2.840.10040.4.3', { number: 7 }],
  ['2.16.840.1.101.3.4.3.2', { number: 8 }],
  ['1.2.840.10045.4.1', { number: 9 }],
  ['1.2.840.10045.4.3.2', { number: 10, check: { keyType: 'ec', hash: 'sha256' } }],
  ['1.2.840.10045.4.3.3', { number: 11, check: { keyType: 'ec', hash: 'sha384' } }],
  ['1.2.840.10045.4.3.4', { number: 12, check: { keyType: 'ec', hash: 'sha512' } }],
  ['1.3.101.112', { number: 16, check: { keyType: 'ed25519', hash: null } }],
]);

const RSA_PSS = '1.2.840.113549.1.1.10';

const PSS_BY_HASH = new Map<string, SignatureAlgorithm>([
  ['2.16.840.1.101.3.4.2.1', { number: 13, check: { keyType: 'rsa', hash: 'sha256', saltLength: 32 } }],
  ['2.16.840.1.101.3.4.2.2', { number: 14, check: { keyType: 'rsa', hash: 'sha384', saltLength: 48 } }],
  ['2.16.840.1.101.3.4.2.3', { number: 15, check: { keyType: 'rsa', hash: 'sha512', saltLength: 64 } }],
]);

const MIN_RSA_BITS = 1024;

export function readSignatureAlgorithm(identifier: Der): SignatureAlgorithm {
  const [id, parameters] = identifier.fields(1);
  if (id.objectId() !== RSA_PSS) return ALGORITHMS.get(id.objectId()) ?? UNKNOWN;
  const fields = parameters?.tag === Tag.sequence ? parameters.children() : [];
  const hash = withTag(fields, constructedTag(0))?.inner().fields(1)[0].objectId();
  const saltLength = withTag(fields, constructedTag(2))?.inner().count();
  const algorithm = PSS_BY_HASH.get(hash ?? '');
  return algorithm && algorithm.check?.saltLength === saltLength ? algorithm : UNKNOWN;
}

export function isWeakKey(key: KeyObject): boolean {
  return (key.asymmetricKeyDetails?.modulusLength ?? Infinity) < MIN_RSA_BITS;
}

export function isSignedBy(
  key: KeyObject,
  { check }: SignatureAlgorithm,
  data: Buffer,
  signature: Buffer,
): boolean {
  if (!check || check.keyType !== key.asymmetricKeyType || isWeakKey(key)) return false;
  const { hash, saltLength } = check;
  const padding = saltLength ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength } : {};
  return verify(hash, data, { key, ...padding }, signature);
}
