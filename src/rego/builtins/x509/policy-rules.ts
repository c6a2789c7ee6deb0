import type { Certificate } from './certificate.js';

const ANY_POLICY = '2.5.29.32.0';

function acceptedPolicies(
  expected: ReadonlySet<string>,
  policies: readonly string[],
  allowsAny: boolean,
): Set<string> {
  const named = policies.filter((id) => id !== ANY_POLICY && (expected.has(id) || expected.has(ANY_POLICY)));
  return new Set(allowsAny && policies.includes(ANY_POLICY) ? [...named, ...expected] : named);
}

function mappedPolicies(
  accepted: ReadonlySet<string>,
  { policyMappings }: Certificate,
  allowsMapping: boolean,
): Set<string> {
  const expected = new Set(accepted);
  for (const { issuer } of policyMappings) expected.delete(issuer);
  for (const { issuer, subject } of allowsMapping ? policyMappings : [])
    if (accepted.has(issuer) || accepted.has(ANY_POLICY)) expected.add(subject);
  return expected;
}

/**
 * The policy checks of RFC 5280, section 6.1, for a verifier that accepts any policy. That needs only the
 * deepest level of the policy tree. `chain` runs from the leaf to the root.
 */
export function obeysPolicyConstraints(chain: readonly Certificate[]): boolean {
  const [leaf, ...intermediates] = chain.slice(0, -1);
  if (!leaf) return true;
  let expected = new Set([ANY_POLICY]);
  // How many more certificates may come before each restriction applies.
  let [untilExplicit, untilNoMapping, untilNoAny] = [Infinity, Infinity, Infinity];
  for (const authority of intermediates.toReversed()) {
    if (
      authority.policyMappings.some(({ issuer, subject }) => issuer === ANY_POLICY || subject === ANY_POLICY)
    )
      return false;
    const isSelfIssued = authority.issuer.equals(authority.subject);
    const accepted = acceptedPolicies(expected, authority.policies, untilNoAny > 0 || isSelfIssued);
    expected = mappedPolicies(accepted, authority, untilNoMapping > 0);
    const step = isSelfIssued ? 0 : 1;
    untilExplicit = Math.min(untilExplicit - step, authority.requireExplicitPolicy ?? Infinity);
    untilNoMapping = Math.min(untilNoMapping - step, authority.inhibitPolicyMapping ?? Infinity);
    untilNoAny = Math.min(untilNoAny - step, authority.inhibitAnyPolicy ?? Infinity);
  }
  const needsPolicy = untilExplicit <= 1 || leaf.requireExplicitPolicy === 0;
  return !needsPolicy || acceptedPolicies(expected, leaf.policies, untilNoAny > 0).size > 0;
}
