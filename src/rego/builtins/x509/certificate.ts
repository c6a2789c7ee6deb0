import { numberFromBigInt } from '../../../value/number.js';
import type { PlainObject, Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { formatAddressBytes } from '../net/address.js';
import { constructedTag, Der, malformed, withTag } from './der.js';
import {
  EXTENDED_KEY_USAGES,
  extensionListValue,
  type Extensions,
  readExtensionList,
  readExtensions,
} from './extensions.js';
import { publicKeyFields } from './keys.js';
import { alternativeNameFields, distinguishedNameValue } from './names.js';
import { bytesValue, listValue, objectIdValue } from './shapes.js';
import { readSignatureAlgorithm, type SignatureAlgorithm } from './signature.js';

export interface Certificate extends Extensions {
  readonly raw: Buffer;
  readonly version: number;
  readonly issuer: Buffer;
  readonly subject: Buffer;
  readonly notBefore: string;
  readonly notAfter: string;
  readonly publicKeyInfo: Buffer;
  readonly signedPart: Buffer;
  readonly signature: Buffer;
  readonly signatureAlgorithm: SignatureAlgorithm;
  /** The certificate as a policy sees it. */
  readonly value: PlainObject;
}

export function readCertificate(bytes: Buffer): Certificate {
  const whole = new Der(bytes, 'certificate');
  if (whole.raw.length < bytes.length) throw new BuiltinError('x509: trailing data');
  const [signed, outerAlgorithm, signature] = whole.fields(3);
  const fields = signed.children();
  const version = fields[0]?.tag === constructedTag(0) ? fields.shift()!.inner().count() + 1 : 1;
  const [serial, algorithm, issuer, validity, subject, publicKeyInfo, ...optional] = fields;
  if (!serial || !algorithm || !issuer || !validity || !subject || !publicKeyInfo)
    throw malformed('certificate');
  if (version > 3) throw new BuiltinError('x509: invalid version');
  if (serial.integer() < 0n) throw new BuiltinError('x509: negative serial number');
  if (!algorithm.raw.equals(outerAlgorithm.raw))
    throw new BuiltinError("x509: inner and outer signature algorithm identifiers don't match");

  const [notBefore, notAfter] = validity.fields(2);
  const extensionList = version === 3 ? withTag(optional, constructedTag(3))?.inner() : undefined;
  const certificate = {
    ...readExtensions(readExtensionList(extensionList)),
    raw: bytes,
    version,
    issuer: issuer.raw,
    subject: subject.raw,
    notBefore: notBefore.time(),
    notAfter: notAfter.time(),
    publicKeyInfo: publicKeyInfo.raw,
    signedPart: signed.raw,
    signature: signature.bits(),
    signatureAlgorithm: readSignatureAlgorithm(algorithm),
  };
  const value = {
    Version: version,
    SerialNumber: numberFromBigInt(serial.integer()),
    Issuer: distinguishedNameValue(issuer),
    Subject: distinguishedNameValue(subject),
    NotBefore: certificate.notBefore,
    NotAfter: certificate.notAfter,
    Signature: bytesValue(certificate.signature),
    SignatureAlgorithm: certificate.signatureAlgorithm.number,
    Raw: bytesValue(bytes),
    RawIssuer: bytesValue(issuer.raw),
    RawSubject: bytesValue(subject.raw),
    RawTBSCertificate: bytesValue(signed.raw),
    ...publicKeyFields(publicKeyInfo),
    ...alternativeNameFields(certificate.names),
    ...extensionFields(certificate),
    ...nameConstraintFields(certificate),
    ...policyFields(certificate),
  };
  return { ...certificate, value };
}

function extensionFields(extensions: Extensions): PlainObject {
  const { isAuthority, maxPathLength, extendedKeyUsages } = extensions;
  const numberOf = (usage: string): number => EXTENDED_KEY_USAGES.findIndex(({ id }) => id === usage);
  return {
    Extensions: extensionListValue(extensions.list),
    ExtraExtensions: null,
    UnhandledCriticalExtensions: listValue(extensions.unhandledCritical.map(objectIdValue)),
    BasicConstraintsValid: isAuthority !== undefined,
    IsCA: isAuthority === true,
    MaxPathLen: maxPathLength ?? (isAuthority === undefined ? 0 : -1),
    MaxPathLenZero: maxPathLength === 0,
    KeyUsage: extensions.keyUsage,
    ExtKeyUsage: listValue(extendedKeyUsages.map(numberOf).filter((number) => number >= 0)),
    UnknownExtKeyUsage: listValue(
      extendedKeyUsages.filter((usage) => numberOf(usage) < 0).map(objectIdValue),
    ),
    SubjectKeyId: bytesValue(extensions.subjectKeyId),
    AuthorityKeyId: bytesValue(extensions.authorityKeyId),
    CRLDistributionPoints: listValue(extensions.revocationListUrls),
    OCSPServer: listValue(extensions.ocspUrls),
    IssuingCertificateURL: listValue(extensions.issuerUrls),
  };
}

function addressRangeValue(range: Buffer): Value {
  const half = range.length / 2;
  return { IP: formatAddressBytes(range.subarray(0, half)), Mask: bytesValue(range.subarray(half)) };
}

function nameConstraintFields({ permitted, excluded, areNameConstraintsCritical }: Extensions): PlainObject {
  return {
    PermittedDNSDomainsCritical: areNameConstraintsCritical,
    PermittedDNSDomains: listValue(permitted.domains),
    PermittedEmailAddresses: listValue(permitted.emails),
    PermittedIPRanges: listValue(permitted.addresses.map(addressRangeValue)),
    PermittedURIDomains: listValue(permitted.uris),
    ExcludedDNSDomains: listValue(excluded.domains),
    ExcludedEmailAddresses: listValue(excluded.emails),
    ExcludedIPRanges: listValue(excluded.addresses.map(addressRangeValue)),
    ExcludedURIDomains: listValue(excluded.uris),
  };
}

function policyFields(extensions: Extensions): PlainObject {
  const { policies, policyMappings, requireExplicitPolicy, inhibitPolicyMapping, inhibitAnyPolicy } =
    extensions;
  const hasSmallArcs = (id: string): boolean => id.split('.').every((arc) => Number(arc) < 2 ** 31);
  return {
    Policies: listValue(policies),
    PolicyIdentifiers: policies.length > 0 ? policies.filter(hasSmallArcs).map(objectIdValue) : null,
    PolicyMappings: listValue(
      policyMappings.map(({ issuer, subject }) => ({
        IssuerDomainPolicy: issuer,
        SubjectDomainPolicy: subject,
      })),
    ),
    RequireExplicitPolicy: requireExplicitPolicy ?? 0,
    RequireExplicitPolicyZero: requireExplicitPolicy === 0,
    InhibitPolicyMapping: inhibitPolicyMapping ?? 0,
    InhibitPolicyMappingZero: inhibitPolicyMapping === 0,
    InhibitAnyPolicy: inhibitAnyPolicy ?? 0,
    InhibitAnyPolicyZero: inhibitAnyPolicy === 0,
  };
}
