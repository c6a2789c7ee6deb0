import { constants, createHmac, type KeyObject, sign, type SignKeyObjectInput, verify } from 'node:crypto';
import type { BuiltinContext } from '../../runtime/context.js';
import { equalSecrets } from '../digests.js';
import { STEPS_PER_KEY_OPERATION } from '../x509/keys.js';
import { isWeakKey } from '../x509/signature.js';

export interface Algorithm {
  /** An algorithm takes keys of this type alone, so a public key can never serve as a shared secret. */
  readonly keyType: 'secret' | 'rsa' | 'ec' | 'ed25519';
  readonly hash: string | null;
  readonly options?: Omit<SignKeyObjectInput, 'key'>;
}

export const ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map<string, Algorithm>([
  ...[256, 384, 512].flatMap((bits): Array<[string, Algorithm]> => {
    const hash = `sha${bits}`;
    return [
      [`HS${bits}`, { keyType: 'secret', hash }],
      [`RS${bits}`, { keyType: 'rsa', hash }],
      [`PS${bits}`, { keyType: 'rsa', hash, options: { padding: constants.RSA_PKCS1_PSS_PADDING } }],
      [`ES${bits}`, { keyType: 'ec', hash, options: { dsaEncoding: 'ieee-p1363' } }],
    ];
  }),
  ['EdDSA', { keyType: 'ed25519', hash: null }],
]);

export function suits(algorithm: Algorithm, key: KeyObject): boolean {
  return algorithm.keyType === (key.asymmetricKeyType ?? key.type) && !isWeakKey(key);
}

/** `key` must suit the algorithm. */
export function signatureOf({ keyType, hash, options }: Algorithm, key: KeyObject, data: Buffer): Buffer {
  if (keyType === 'secret') return createHmac(hash!, key).update(data).digest();
  return sign(hash, data, { key, ...options, saltLength: constants.RSA_PSS_SALTLEN_DIGEST });
}

export function isSignature(
  context: BuiltinContext,
  algorithm: Algorithm,
  key: KeyObject,
  { signedPart, signature }: { readonly signedPart: Buffer; readonly signature: Buffer },
): boolean {
  if (!suits(algorithm, key)) return false;
  if (key.type === 'secret') return equalSecrets(signatureOf(algorithm, key, signedPart), signature);
  context.spend(STEPS_PER_KEY_OPERATION);
  try {
    return verify(algorithm.hash, signedPart, { key, ...algorithm.options }, signature);
  } catch {
    // Node.js throws for an ECDSA signature of the wrong length.
    return false;
  }
}
