import { type Declarations, SettingsError, type SettingsOf } from '../../settings/setting.js';
import { listOf, text, toggle } from '../../settings/types.js';
import type { SignaturePolicy } from './signature.js';
import { readVerificationKey, signingAlgorithm } from './signing-key.js';

/** For the signatures of bundles on disk. */
export const verificationSettings = {
  verificationKey: {
    name: 'verification-key',
    type: text('key'),
    secret: true,
    help: 'accept only bundles signed for this public key (a PEM file) or HMAC secret',
  },
  verificationKeyId: {
    name: 'verification-key-id',
    type: text('name'),
    default: 'default',
    help: 'name of the verification key',
  },
  signingAlgorithm: {
    name: 'signing-alg',
    type: { ...signingAlgorithm, placeholder: 'algorithm' },
    default: 'RS256',
    help: 'algorithm of the verification key',
  },
  scope: { name: 'scope', type: text('scope'), help: 'scope that signatures must have' },
  excludeFilesVerify: {
    name: 'exclude-files-verify',
    type: listOf(text('pattern')),
    help: 'files of a bundle that need not be signed',
  },
  skipVerify: { name: 'skip-verify', type: toggle, help: 'do not check the signatures of bundles on disk' },
} satisfies Declarations;

export function localSignaturePolicy(
  settings: SettingsOf<typeof verificationSettings> & { readonly bundle: boolean },
): SignaturePolicy | undefined {
  const { verificationKey, verificationKeyId: keyId, scope, excludeFilesVerify: excludedFiles } = settings;
  if (settings.skipVerify) return undefined;
  if (verificationKey === undefined) return { isRequired: false, keys: new Map(), excludedFiles };
  if (!settings.bundle) throw new SettingsError('--verification-key needs --bundle: only bundles are signed');
  const key = readVerificationKey(verificationKey, settings.signingAlgorithm);
  return { isRequired: true, keys: new Map([[keyId, key]]), keyId, scope, excludedFiles };
}
