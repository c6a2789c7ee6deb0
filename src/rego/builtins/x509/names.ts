import { isAscii, isUtf8 } from 'node:buffer';
import type { PlainObject, Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { formatAddressBytes } from '../net/address.js';
import { pathEscape } from '../encoding/percent.js';
import { parseUrl } from '../encoding/url.js';
import { type Der, primitiveTag, Tag } from './der.js';
import { listValue, objectIdValue } from './shapes.js';

const StringTag = {
  utf8: 0x0c,
  numeric: 0x12,
  printable: 0x13,
  teletex: 0x14,
  ia5: 0x16,
  bmp: 0x1e,
} as const;

function readText({ tag, content }: Der): string {
  const latin1 = content.toString('latin1');
  if (tag === StringTag.utf8 && isUtf8(content)) return content.toString();
  if (tag === StringTag.bmp && content.length % 2 === 0)
    return Buffer.from(content).swap16().toString('utf16le').toWellFormed();
  if (
    tag === StringTag.teletex ||
    (tag === StringTag.printable && /^[A-Za-z\d '()+,\-./:=?*&]*$/.test(latin1)) ||
    (tag === StringTag.numeric && /^[\d ]*$/.test(latin1)) ||
    (tag === StringTag.ia5 && isAscii(content))
  )
    return latin1;
  throw new BuiltinError('x509: invalid RDNSequence: invalid attribute value');
}

export function distinguishedNameValue(name: Der): Value {
  const attributes = name
    .children()
    .flatMap((part) => part.children(Tag.set))
    .map((attribute) => attribute.fields(2))
    .map(([type, value]) => ({ type: type.objectId(), text: readText(value) }));
  const all = (arc: number): string[] =>
    attributes.filter(({ type }) => type === `2.5.4.${arc}`).map(({ text }) => text);
  return {
    CommonName: all(3).at(-1) ?? '',
    SerialNumber: all(5).at(-1) ?? '',
    Country: listValue(all(6)),
    Locality: listValue(all(7)),
    Province: listValue(all(8)),
    StreetAddress: listValue(all(9)),
    Organization: listValue(all(10)),
    OrganizationalUnit: listValue(all(11)),
    PostalCode: listValue(all(17)),
    Names: listValue(attributes.map(({ type, text }) => ({ Type: objectIdValue(type), Value: text }))),
    ExtraNames: null,
  };
}

/** A list of GeneralName, by kind. */
export interface GeneralNames {
  readonly emails: readonly string[];
  readonly domains: readonly string[];
  readonly uris: readonly string[];
  /** In a name constraint, each is followed by its mask. */
  readonly addresses: readonly Buffer[];
  /** How many are of the four kinds above, and how many are not. */
  readonly knownCount: number;
  readonly otherCount: number;
}

export function readGeneralNames(names: readonly Der[]): GeneralNames {
  const ofKind = (kind: number): Buffer[] =>
    names.filter(({ tag }) => tag === primitiveTag(kind)).map(({ content }) => content);
  const texts = (kind: number, label: string): string[] =>
    ofKind(kind).map((bytes) => {
      if (!isAscii(bytes)) throw new BuiltinError(`x509: SAN ${label} is malformed`);
      return bytes.toString();
    });
  const known = {
    emails: texts(1, 'rfc822Name'),
    domains: texts(2, 'dNSName'),
    uris: texts(6, 'uniformResourceIdentifier'),
    addresses: ofKind(7),
  };
  const knownCount = Object.values(known).flat().length;
  return { ...known, knownCount, otherCount: names.length - knownCount };
}

function addressValue(bytes: Buffer): string {
  if (bytes.length === 4 || bytes.length === 16) return formatAddressBytes(bytes);
  throw new BuiltinError(`x509: cannot parse IP address of length ${bytes.length}`);
}

function urlValue(text: string): Value {
  const url = parseUrl(text);
  const hasScheme = url.scheme !== '';
  const rest = hasScheme ? text.slice(url.scheme.length + 1) : text;
  const [, afterScheme = '', query, fragment = ''] = /^([^?#]*)(\?[^#]*)?(?:#(.*))?$/s.exec(rest)!;
  return {
    Scheme: url.scheme,
    Opaque: hasScheme && !afterScheme.startsWith('/') ? afterScheme : '',
    User: url.userinfo === undefined ? null : {},
    Host: url.host,
    Path: url.path,
    RawPath: url.rawPath === pathEscape(url.path) ? '' : url.rawPath,
    OmitHost: hasScheme && /^\/(?!\/)/.test(afterScheme),
    ForceQuery: query === '?',
    RawQuery: url.rawQuery,
    Fragment: url.fragment,
    RawFragment: fragment === encodeURI(url.fragment.toWellFormed()) ? '' : fragment,
  };
}

export function alternativeNameFields(names: GeneralNames): PlainObject {
  return {
    DNSNames: listValue(names.domains),
    EmailAddresses: listValue(names.emails),
    IPAddresses: listValue(names.addresses.map(addressValue)),
    URIs: listValue(names.uris.map(urlValue)),
  };
}
