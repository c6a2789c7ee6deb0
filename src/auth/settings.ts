import { decisionPath } from '../decision/path.js';
import { type Declarations, SettingsError, type SettingsOf } from '../settings/setting.js';
import { integer, listOf, oneOf, scalar, text, toggle } from '../settings/types.js';

const keysUrl = scalar('url', (given) => {
  if (/^https?:\/\/[^/@]+(\/|$)/.test(given) && URL.canParse(given)) return new URL(given);
  throw new SettingsError('expected an https:// or http:// URL with no user or password');
});

export const authSettings = {
  tokensFile: {
    name: 'tokens-file',
    type: text('file'),
    help: 'JSON or YAML that maps each actor to its bearer token',
  },
  jwksUrl: {
    name: 'jwks-url',
    type: keysUrl,
    secret: true,
    help: 'accept JWTs that are signed by the keys at this URL',
  },
  jwtIssuer: { name: 'jwt-issuer', type: text('issuer'), help: 'the iss that a JWT must have' },
  jwtAudience: { name: 'jwt-audience', type: text('audience'), help: 'the aud that a JWT must have' },
  jwtActorClaim: {
    name: 'jwt-actor-claim',
    type: text('claim'),
    help: 'the claim that names the actor; without it, email or else sub',
  },
  iapAudience: {
    name: 'iap-audience',
    type: text('audience'),
    help: "accept the assertions of Google's Identity-Aware Proxy for this audience",
  },
  iapJwksUrl: {
    name: 'iap-jwks-url',
    type: keysUrl,
    secret: true,
    default: 'https://www.gstatic.com/iap/verify/public_key-jwk',
    help: "where the proxy's keys are",
  },
  devIdentity: {
    name: 'dev-identity',
    otherVariable: 'DEV_IDENTITY',
    type: text('email'),
    help: 'take every request to come from this actor; for development, on loopback or a socket',
  },
  delegates: {
    name: 'delegate',
    type: listOf(text('actor')),
    help: 'an actor that may ask on behalf of others',
  },
  unauthenticated: {
    name: 'unauthenticated',
    type: toggle,
    help: 'serve anyone who can connect, when there are no credentials',
  },
  authentication: {
    name: 'authentication',
    type: oneOf('token', 'tls', 'off'),
    help: 'token requires credentials or system.authz; tls, a client certificate; off is --unauthenticated',
  },
  accessPolicy: {
    name: 'access-policy',
    type: text('file'),
    help: 'a YAML policy that says who may do what to the server',
  },
  authorization: {
    name: 'authorization',
    type: oneOf('basic', 'off'),
    help: 'basic asks the Rego package system.authz about every request',
  },
  authorizationDecision: {
    name: 'default-authorization-decision',
    type: decisionPath,
    default: '/system/authz/allow',
    help: 'the rule that --authorization=basic asks',
  },
  maxWritesInFlight: {
    name: 'max-writes-in-flight',
    type: integer(0),
    help: 'for each actor; 0 is no limit; without it, 16 for callers who have a name',
  },
  maxWritesPerSecond: {
    name: 'max-writes-per-second',
    type: integer(0),
    default: '0',
    help: 'for each actor; 0 is no limit',
  },
  maxReadsInFlight: {
    name: 'max-reads-in-flight',
    type: integer(0),
    default: '0',
    help: 'for each actor; 0 is no limit',
  },
  maxReadsPerSecond: {
    name: 'max-reads-per-second',
    type: integer(0),
    default: '0',
    help: 'for each actor; 0 is no limit',
  },
} satisfies Declarations;

export type AuthSettings = SettingsOf<typeof authSettings>;
