import type { BuiltinContext } from '../../runtime/context.js';
import type { Certificate } from './certificate.js';
import { EXTENDED_KEY_USAGES } from './extensions.js';
import { readPublicKey, STEPS_PER_KEY_OPERATION } from './keys.js';
import { namesHost, obeysNameConstraints } from './name-rules.js';
import { obeysPolicyConstraints } from './policy-rules.js';
import { isSignedBy } from './signature.js';

export interface VerifyOptions {
  readonly timeNs: bigint;
  /** Empty for any host. */
  readonly host: string;
  /** The chain must allow one of these. With none, it must allow serving TLS. */
  readonly usages: readonly string[];
}

const [{ id: ANY_USAGE }, { id: SERVER_USAGE }] = EXTENDED_KEY_USAGES;
const CERTIFICATE_SIGNING = 1 << 5;
/** Authorities that sign each other give a number of paths that is exponential in their count. */
const MAX_SIGNATURE_CHECKS = 100;

function isUsable({ unhandledCritical, notBefore, notAfter }: Certificate, timeNs: bigint): boolean {
  const ns = (time: string): bigint => BigInt(Date.parse(time)) * 1_000_000n;
  return unhandledCritical.length === 0 && ns(notBefore) <= timeNs && timeNs <= ns(notAfter);
}

function mayIssue(issuer: Certificate, chain: readonly Certificate[], isRoot: boolean): boolean {
  // Certificates before version 3 cannot say that they are authorities, so only a root may be one.
  const isAuthority = issuer.isAuthority ?? (isRoot && issuer.version < 3);
  return (
    isAuthority &&
    (issuer.keyUsage === 0 || (issuer.keyUsage & CERTIFICATE_SIGNING) !== 0) &&
    chain.length - 1 <= (issuer.maxPathLength ?? Infinity) &&
    issuer.value.PublicKey !== null &&
    chain.every(({ names }) => obeysNameConstraints(names, issuer))
  );
}

function allowsUsage(chain: readonly Certificate[], usage: string): boolean {
  return (
    usage === ANY_USAGE ||
    chain.every(
      ({ extendedKeyUsages: ids }) => ids.length === 0 || ids.includes(usage) || ids.includes(ANY_USAGE),
    )
  );
}

function isSameEntity(a: Certificate, b: Certificate): boolean {
  return (
    a.subject.equals(b.subject) &&
    a.publicKeyInfo.equals(b.publicKeyInfo) &&
    JSON.stringify(a.names) === JSON.stringify(b.names)
  );
}

/**
 * A valid chain from the last certificate up to the first, which is trusted, through any of the others.
 * The result starts with the leaf.
 */
export function verifyChain(
  context: BuiltinContext,
  certificates: readonly Certificate[],
  { timeNs, host, usages }: VerifyOptions,
): readonly Certificate[] | undefined {
  const [root, ...intermediates] = certificates;
  const leaf = intermediates.pop();
  if (!root || !leaf || !isUsable(leaf, timeNs) || (host && !namesHost(leaf.names, host))) return undefined;
  const issuers = [root, ...intermediates].filter((issuer) => isUsable(issuer, timeNs));
  let checksLeft = MAX_SIGNATURE_CHECKS;

  function* pathsFrom(chain: readonly Certificate[]): Generator<readonly Certificate[]> {
    const child = chain.at(-1)!;
    const nameCount = chain.reduce((sum, { names }) => sum + names.knownCount, 0);
    for (const issuer of issuers) {
      if (!issuer.subject.equals(child.issuer) || chain.some((link) => isSameEntity(link, issuer))) continue;
      if (checksLeft-- <= 0) return;
      const comparisons = nameCount * (issuer.permitted.knownCount + issuer.excluded.knownCount);
      context.spend(2 * STEPS_PER_KEY_OPERATION + 4 * comparisons);
      if (!mayIssue(issuer, chain, issuer === root)) continue;
      const key = readPublicKey(issuer.publicKeyInfo);
      if (!isSignedBy(key, child.signatureAlgorithm, child.signedPart, child.signature)) continue;
      if (issuer === root) yield [...chain, issuer];
      else yield* pathsFrom([...chain, issuer]);
    }
  }

  const wanted = usages.length > 0 ? usages : [SERVER_USAGE];
  for (const chain of leaf.raw.equals(root.raw) ? [[leaf]] : pathsFrom([leaf])) {
    if (wanted.some((usage) => allowsUsage(chain, usage)) && obeysPolicyConstraints(chain)) return chain;
  }
  return undefined;
}
