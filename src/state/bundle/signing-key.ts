import { createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { SettingsError } from '../../settings/setting.js';
import { oneOf } from '../../settings/types.js';
import { decodePem } from '../../value/pem.js';

export const signingAlgorithm = oneOf(
  ...['RS', 'PS', 'ES', 'HS'].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  'EdDSA',
);

export interface VerificationKey {
  /** Never taken from the token, which anyone can write. */
  readonly algorithm: string;
  readonly key: KeyObject;
  readonly scope: string | undefined;
}

/** As in OPA, a secret is every byte of its file, and an editor may have added some that it does not show. */
export function hasUnseenBytes({ key }: VerificationKey): boolean {
  return key.type === 'secret' && /^\s|\s$|\0/.test(key.export().toString());
}

/** `material` is a secret, a PEM text, or the path of a file with either. */
export function readVerificationKey(material: string, algorithm: string, scope?: string): VerificationKey {
  const bytes = existsSync(material) ? readFileSync(material) : Buffer.from(material);
  if (algorithm.startsWith('HS')) return { algorithm, scope, key: createSecretKey(bytes) };
  try {
    return { algorithm, scope, key: createPublicKey(decodePem(bytes)) };
  } catch {
    throw new SettingsError(
      `a verification key for ${algorithm} must be a public key in PEM form, or its file`,
    );
  }
}
