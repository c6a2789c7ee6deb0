import type { JWTPayload } from 'jose';
import { canonicalIdentity } from '../models/identity.js';
import { SettingsError } from '../settings/setting.js';
import { clientCertificates } from './client-certificate.js';
import { bearerTokenOf, type Credential } from './credential.js';
import { jwtCredential } from './jwt.js';
import { KeySet } from './key-set.js';
import type { AuthSettings } from './settings.js';
import { loadTokens } from './tokens.js';

type Warn = (message: string) => void;

const IAP_HEADER = 'x-goog-iap-jwt-assertion';
const PUBLIC_KEY_ALGORITHMS = ['RS', 'PS', 'ES']
  .flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`))
  .concat('EdDSA', 'Ed25519');

/** The credentials that the settings turn on, in the order in which they are tried. */
export function loadCredentials(settings: AuthSettings, warn: Warn): Credential[] {
  const { tokensFile, devIdentity } = settings;
  const real = [
    tokensFile === undefined ? undefined : loadTokens(tokensFile),
    bearerJwts(settings, warn),
    iapAssertions(settings, warn),
    settings.authentication === 'tls' ? clientCertificates : undefined,
  ].filter((credential) => credential !== undefined);
  if (devIdentity === undefined) return real;

  if (real.length > 0 || settings.authentication === 'token')
    throw new SettingsError(
      '--dev-identity (DEV_IDENTITY) cannot stand beside real credentials, which it would make pointless',
    );
  const actor = canonicalIdentity(devIdentity);
  warn(`--dev-identity is set: every request is ${actor}. Use it only for development.`);
  return [{ identify: () => actor }];
}

function bearerJwts(settings: AuthSettings, warn: Warn): Credential | undefined {
  const { jwksUrl, jwtIssuer, jwtAudience, jwtActorClaim } = settings;
  if (!jwksUrl && !jwtIssuer && !jwtAudience && !jwtActorClaim) return undefined;
  // Without both checks, a token that was meant for any other service would do.
  if (!jwksUrl || !jwtIssuer || !jwtAudience)
    throw new SettingsError('JWT credentials need all of --jwks-url, --jwt-issuer and --jwt-audience');
  return jwtCredential({
    name: jwtIssuer,
    audience: jwtAudience,
    keys: new KeySet(jwksUrl, warn),
    algorithms: PUBLIC_KEY_ALGORITHMS,
    requiredClaims: ['exp'],
    tokenOf: bearerTokenOf,
    actorOf: (claims) => {
      if (jwtActorClaim === undefined) return trustedEmail(claims) ?? claims.sub;
      return jwtActorClaim === 'email' ? trustedEmail(claims) : claims[jwtActorClaim];
    },
  });
}

/** Some issuers let a user type any address, and say so. Some of those write the flag as text. */
function trustedEmail({ email, email_verified: isVerified = true }: JWTPayload): unknown {
  return isVerified === true || isVerified === 'true' ? email : undefined;
}

function iapAssertions({ iapAudience, iapJwksUrl }: AuthSettings, warn: Warn): Credential | undefined {
  if (iapAudience === undefined) return undefined;
  return jwtCredential({
    name: 'https://cloud.google.com/iap',
    audience: iapAudience,
    keys: new KeySet(iapJwksUrl, warn),
    algorithms: ['ES256', 'RS256'],
    requiredClaims: ['exp', 'iat'],
    tokenOf: (headers) => headers[IAP_HEADER]?.toString(),
    actorOf: (claims) => claims.email,
  });
}
