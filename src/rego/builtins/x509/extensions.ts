import type { Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { constructedTag, Der, malformed, primitiveTag, Tag, withTag } from './der.js';
import { type GeneralNames, readGeneralNames } from './names.js';
import { bytesValue, listValue, objectIdValue } from './shapes.js';

export interface Extension {
  readonly id: string;
  readonly isCritical: boolean;
  readonly bytes: Buffer;
}

const EXTENSION_IDS = {
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  alternativeNames: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  revocationLists: '2.5.29.31',
  policies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  authorityKeyId: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  inhibitAnyPolicy: '2.5.29.54',
  authorityAccess: '1.3.6.1.5.5.7.1.1',
} as const;

type ExtensionName = keyof typeof EXTENSION_IDS;

/** OPA shows a usage as its place in this list. */
export const EXTENDED_KEY_USAGES = [
  { name: 'KeyUsageAny', id: '2.5.29.37.0' },
  { name: 'KeyUsageServerAuth', id: '1.3.6.1.5.5.7.3.1' },
  { name: 'KeyUsageClientAuth', id: '1.3.6.1.5.5.7.3.2' },
  { name: 'KeyUsageCodeSigning', id: '1.3.6.1.5.5.7.3.3' },
  { name: 'KeyUsageEmailProtection', id: '1.3.6.1.5.5.7.3.4' },
  { name: 'KeyUsageIPSECEndSystem', id: '1.3.6.1.5.5.7.3.5' },
  { name: 'KeyUsageIPSECTunnel', id: '1.3.6.1.5.5.7.3.6' },
  { name: 'KeyUsageIPSECUser', id: '1.3.6.1.5.5.7.3.7' },
  { name: 'KeyUsageTimeStamping', id: '1.3.6.1.5.5.7.3.8' },
  { name: 'KeyUsageOCSPSigning', id: '1.3.6.1.5.5.7.3.9' },
  { name: 'KeyUsageMicrosoftServerGatedCrypto', id: '1.3.6.1.4.1.311.10.3.3' },
  { name: 'KeyUsageNetscapeServerGatedCrypto', id: '2.16.840.1.113730.4.1' },
  { name: 'KeyUsageMicrosoftCommercialCodeSigning', id: '1.3.6.1.4.1.311.2.1.22' },
  { name: 'KeyUsageMicrosoftKernelCodeSigning', id: '1.3.6.1.4.1.311.61.1.1' },
] as const;

const NEVER_CRITICAL: readonly string[] = [
  EXTENSION_IDS.subjectKeyId,
  EXTENSION_IDS.authorityKeyId,
  EXTENSION_IDS.authorityAccess,
];

const KEY_USAGE_BITS = 9;

export function readExtensionList(list: Der | undefined): Extension[] {
  const seen = new Set<string>();
  return (list?.children() ?? []).map((entry) => {
    const [type, second, third] = entry.fields(2);
    const id = type.objectId();
    if (seen.has(id))
      throw new BuiltinError(`x509: certificate contains duplicate extension with OID "${id}"`);
    seen.add(id);
    return { id, isCritical: third !== undefined && second.boolean(), bytes: (third ?? second).bytes() };
  });
}

export function extensionListValue(list: readonly Extension[]): Value {
  return listValue(
    list.map(({ id, isCritical, bytes }) => ({
      Id: objectIdValue(id),
      Critical: isCritical,
      Value: bytesValue(bytes),
    })),
  );
}

function find(list: readonly Extension[], name: ExtensionName): Extension | undefined {
  return list.find(({ id }) => id === EXTENSION_IDS[name]);
}

function contentOf(list: readonly Extension[], name: ExtensionName): Der | undefined {
  const extension = find(list, name);
  return extension && new Der(extension.bytes, `extension ${extension.id}`);
}

export function readAlternativeNames(list: readonly Extension[]): GeneralNames {
  return readGeneralNames(contentOf(list, 'alternativeNames')?.children() ?? []);
}

/** What a certificate's extensions say. */
export interface Extensions {
  readonly list: readonly Extension[];
  /** The critical ones that are not fully understood, any of which makes the certificate unusable. */
  readonly unhandledCritical: readonly string[];
  readonly names: GeneralNames;
  /** `undefined` without basic constraints. */
  readonly isAuthority: boolean | undefined;
  readonly maxPathLength: number | undefined;
  /** A bit for each usage, from 1 for `digitalSignature`. 0 puts no limit. */
  readonly keyUsage: number;
  readonly extendedKeyUsages: readonly string[];
  readonly permitted: GeneralNames;
  readonly excluded: GeneralNames;
  readonly areNameConstraintsCritical: boolean;
  readonly subjectKeyId: Buffer | undefined;
  readonly authorityKeyId: Buffer | undefined;
  readonly revocationListUrls: readonly string[];
  readonly ocspUrls: readonly string[];
  readonly issuerUrls: readonly string[];
  readonly policies: readonly string[];
  readonly policyMappings: ReadonlyArray<{ readonly issuer: string; readonly subject: string }>;
  readonly requireExplicitPolicy: number | undefined;
  readonly inhibitPolicyMapping: number | undefined;
  readonly inhibitAnyPolicy: number | undefined;
}

function readKeyUsage(bits: Buffer | undefined): number {
  let usage = 0;
  for (let bit = 0; bit < KEY_USAGE_BITS; bit++)
    if ((bits?.[bit >> 3] ?? 0) & (0x80 >> (bit & 7))) usage |= 1 << bit;
  return usage;
}

function readSubtrees(constraints: readonly Der[], field: number): GeneralNames {
  const tag = constructedTag(field);
  const subtrees = withTag(constraints, tag)?.children(tag) ?? [];
  const names = readGeneralNames(subtrees.map((subtree) => subtree.fields(1)[0]));
  if (names.addresses.some(({ length }) => length !== 8 && length !== 32)) throw malformed('IP constraint');
  return names;
}

function readRevocationListUrls(point: Der): readonly string[] {
  const name = withTag(point.children(), constructedTag(0))?.inner();
  return readGeneralNames(name?.children(constructedTag(0)) ?? []).uris;
}

function readAccessUrls(descriptions: readonly Der[], method: string): readonly string[] {
  const matching = descriptions.map((entry) => entry.fields(2)).filter(([id]) => id.objectId() === method);
  return readGeneralNames(matching.map(([, location]) => location)).uris;
}

export function readExtensions(list: readonly Extension[]): Extensions {
  const items = (name: ExtensionName): Der[] => contentOf(list, name)?.children() ?? [];
  const policyConstraint = (field: number): number | undefined =>
    withTag(items('policyConstraints'), primitiveTag(field))?.count(primitiveTag(field));
  const names = readAlternativeNames(list);
  const permitted = readSubtrees(items('nameConstraints'), 0);
  const excluded = readSubtrees(items('nameConstraints'), 1);
  const isHandled = (id: string): boolean => {
    if (NEVER_CRITICAL.includes(id))
      throw new BuiltinError(`x509: extension ${id} incorrectly marked critical`);
    if (id === EXTENSION_IDS.alternativeNames) return names.knownCount > 0;
    if (id === EXTENSION_IDS.nameConstraints) return permitted.otherCount + excluded.otherCount === 0;
    return Object.values<string>(EXTENSION_IDS).includes(id);
  };
  return {
    list,
    unhandledCritical: list.filter(({ id, isCritical }) => isCritical && !isHandled(id)).map(({ id }) => id),
    names,
    isAuthority:
      find(list, 'basicConstraints') && (withTag(items('basicConstraints'), Tag.boolean)?.boolean() ?? false),
    maxPathLength: withTag(items('basicConstraints'), Tag.integer)?.count(),
    keyUsage: readKeyUsage(contentOf(list, 'keyUsage')?.bits()),
    extendedKeyUsages: items('extendedKeyUsage').map((usage) => usage.objectId()),
    permitted,
    excluded,
    areNameConstraintsCritical: find(list, 'nameConstraints')?.isCritical ?? false,
    subjectKeyId: contentOf(list, 'subjectKeyId')?.bytes(),
    authorityKeyId: withTag(items('authorityKeyId'), primitiveTag(0))?.content,
    revocationListUrls: items('revocationLists').flatMap(readRevocationListUrls),
    ocspUrls: readAccessUrls(items('authorityAccess'), '1.3.6.1.5.5.7.48.1'),
    issuerUrls: readAccessUrls(items('authorityAccess'), '1.3.6.1.5.5.7.48.2'),
    policies: items('policies').map((policy) => policy.fields(1)[0].objectId()),
    policyMappings: items('policyMappings')
      .map((mapping) => mapping.fields(2))
      .map(([issuer, subject]) => ({ issuer: issuer.objectId(), subject: subject.objectId() })),
    requireExplicitPolicy: policyConstraint(0),
    inhibitPolicyMapping: policyConstraint(1),
    inhibitAnyPolicy: contentOf(list, 'inhibitAnyPolicy')?.count(),
  };
}
