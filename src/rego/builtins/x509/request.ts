import type { Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { constructedTag, Der, Tag, withTag } from './der.js';
import { type Extension, extensionListValue, readAlternativeNames, readExtensionList } from './extensions.js';
import { publicKeyFields } from './keys.js';
import { alternativeNameFields, distinguishedNameValue } from './names.js';
import { bytesValue, objectIdValue } from './shapes.js';
import { readSignatureAlgorithm } from './signature.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

/** OPA's older view of the requested extensions, in which a critical one shows no bytes. */
function attributesValue(extensions: readonly Extension[]): Value {
  if (extensions.length === 0) return null;
  const entries = extensions.map(({ id, isCritical, bytes }) => ({
    Type: objectIdValue(id),
    Value: isCritical || bytesValue(bytes),
  }));
  return [{ Type: objectIdValue(EXTENSION_REQUEST), Value: [entries] }];
}

/** A PKCS #10 request as a policy sees it. Its signature is not checked. */
export function certificateRequestValue(bytes: Buffer): Value {
  if (bytes.length === 0) throw new BuiltinError('asn1: syntax error: sequence truncated');
  if (bytes[0] !== Tag.sequence) throw new BuiltinError("asn1: structure error: tags don't match");
  const whole = new Der(bytes, 'certificate request');
  if (whole.raw.length < bytes.length) throw new BuiltinError('asn1: syntax error: trailing data');
  const [signed, algorithm, signature] = whole.fields(3);
  const [version, subject, publicKeyInfo, ...optional] = signed.fields(3);
  const extensions = (withTag(optional, constructedTag(0))?.children(constructedTag(0)) ?? [])
    .map((attribute) => attribute.fields(2))
    .filter(([type]) => type.objectId() === EXTENSION_REQUEST)
    .flatMap(([, values]) => readExtensionList(values.children(Tag.set)[0]));
  return {
    Version: version.count(),
    Subject: distinguishedNameValue(subject),
    Attributes: attributesValue(extensions),
    Extensions: extensionListValue(extensions),
    ExtraExtensions: null,
    Signature: bytesValue(signature.bits()),
    SignatureAlgorithm: readSignatureAlgorithm(algorithm).number,
    Raw: bytesValue(bytes),
    RawSubject: bytesValue(subject.raw),
    RawTBSCertificateRequest: bytesValue(signed.raw),
    ...publicKeyFields(publicKeyInfo),
    ...alternativeNameFields(readAlternativeNames(extensions)),
  };
}
