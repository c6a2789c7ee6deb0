import { hash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { JWTPayload } from 'jose';
import { LRUCache } from 'lru-cache';
import { canonicalIdentity } from '../models/identity.js';
import { AccessError, type Credential } from './credential.js';
import type { Keys, KeySet } from './key-set.js';

interface Issuer {
  readonly name: string;
  readonly audience: string;
  readonly keys: KeySet;
  readonly algorithms: string[];
  readonly requiredClaims: string[];
  tokenOf(headers: IncomingHttpHeaders): string | undefined;
  actorOf(claims: JWTPayload): unknown;
}

interface Verified {
  readonly actor: string;
  readonly expiresAtMs: number;
  readonly keys: Keys;
}

const SKEW_SECONDS = 30;
const REMEMBERED_TOKENS = 4096;

const refusal = (fault: string): AccessError => new AccessError('unauthorized', `invalid token: ${fault}`);

/** Signed tokens of one issuer. A signature costs more than a decision, so a good one is checked once. */
export function jwtCredential(issuer: Issuer): Credential {
  const verified = new LRUCache<string, Verified>({ max: REMEMBERED_TOKENS });
  return {
    identify(headers) {
      const token = issuer.tokenOf(headers);
      if (token === undefined) return undefined;
      const digest = hash('sha256', token, 'base64');
      const known = verified.get(digest);
      if (known && known.keys === issuer.keys.current && Date.now() < known.expiresAtMs) return known.actor;
      return verify(token, issuer).then((outcome) => {
        verified.set(digest, outcome);
        return outcome.actor;
      });
    },
  };
}

async function verify(token: string, issuer: Issuer): Promise<Verified> {
  const { jwtVerify, errors } = await import('jose');
  const { name, audience, algorithms, requiredClaims } = issuer;
  let keys: Keys | undefined;
  const { payload } = await jwtVerify(
    token,
    async (header, parts) => {
      keys = await issuer.keys.including(header.kid);
      if (!keys) throw new AccessError('unauthorized', "the issuer's signing keys could not be fetched");
      return keys.find(header, parts);
    },
    { issuer: name, audience, algorithms, requiredClaims, clockTolerance: SKEW_SECONDS },
  ).catch((error: unknown) => {
    if (error instanceof AccessError) throw error;
    const isExplained = error instanceof errors.JOSEError && !(error instanceof errors.JOSENotSupported);
    // The other messages may quote the token.
    throw refusal(isExplained ? error.message : 'it cannot be verified');
  });

  if ((payload.iat ?? 0) > Date.now() / 1000 + SKEW_SECONDS) throw refusal('it was issued in the future');
  const actor = issuer.actorOf(payload);
  if (typeof actor !== 'string' || actor.trim() === '') throw refusal('it names no actor');
  return { actor: canonicalIdentity(actor), expiresAtMs: payload.exp! * 1000, keys: keys! };
}
