import { createPublicKey, generateKeyPairSync, sign } from 'node:crypto';

// Writes certificates in DER, including ones that no authority should issue.

export function der(tag, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = content.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.of(tag, ...length), content]);
}

export const sequence = (...parts) => der(0x30, ...parts);
const integer = (small) => der(2, [small]);
const TRUE = der(1, [0xff]);

export function objectId(dotted) {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const base128 = (arc, mark = 0) => [...(arc > 127 ? base128(arc >> 7, 0x80) : []), (arc & 127) | mark];
  return der(
    6,
    [first * 40 + second, ...rest].flatMap((arc) => base128(arc)),
  );
}

export const extension = (id, value, isCritical) =>
  sequence(objectId(id), isCritical ? TRUE : [], der(4, value));

export const email = (text) => der(0x81, text);
export const dns = (text) => der(0x82, text);
export const uri = (text) => der(0x86, text);
export const ip = (...bytes) => der(0x87, bytes);

export const names = (...list) => extension('2.5.29.17', sequence(...list));
export const authority = (pathLength) =>
  extension('2.5.29.19', sequence(TRUE, pathLength === undefined ? [] : integer(pathLength)), true);
export const keyUsage = (byte) => extension('2.5.29.15', der(3, [0, byte]), true);
export const usages = (...arcs) =>
  extension('2.5.29.37', sequence(...arcs.map((arc) => objectId(`1.3.6.1.5.5.7.3.${arc}`))));
export const policies = (...ids) =>
  extension('2.5.29.32', sequence(...ids.map((id) => sequence(objectId(id)))));

export function nameConstraints({ permitted, excluded }) {
  const subtrees = (tag, list) => (list ? der(tag, ...list.map((name) => sequence(name))) : []);
  return extension('2.5.29.30', sequence(subtrees(0xa0, permitted), subtrees(0xa1, excluded)), true);
}

const KEY_OPTIONS = { ec: { namedCurve: 'P-256' }, rsa: { modulusLength: 2048 } };
export const newKey = (type = 'ec', options = KEY_OPTIONS[type]) =>
  generateKeyPairSync(type, options).privateKey;
export const keyPem = (key, type = 'pkcs8') => key.export({ format: 'pem', type });

const ALGORITHMS = {
  'ec sha256': sequence(objectId('1.2.840.10045.4.3.2')),
  'ec sha1': sequence(objectId('1.2.840.10045.4.1')),
  'rsa sha256': sequence(objectId('1.2.840.113549.1.1.11'), der(5)),
  'ed25519 sha256': sequence(objectId('1.3.101.112')),
};

/** A common name, or a list of `[last arc of the attribute's id, text]`. */
const distinguishedName = (name) =>
  sequence(
    ...(Array.isArray(name) ? name : [[3, name]]).map(([arc, text]) =>
      der(0x31, sequence(objectId(`2.5.4.${arc}`), der(0x0c, text))),
    ),
  );
const publicKeyInfo = (key) => createPublicKey(key).export({ format: 'der', type: 'spki' });

function signed(label, key, hash, contentFor) {
  const algorithm = ALGORITHMS[`${key.asymmetricKeyType} ${hash}`];
  const content = contentFor(algorithm);
  const signature = sign(key.asymmetricKeyType === 'ed25519' ? null : hash, content, key);
  const bytes = sequence(content, algorithm, der(3, [0], signature));
  const lines = bytes.toString('base64').replace(/.{1,64}/g, '$&\n');
  return { bytes, pem: `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n` };
}

/** Gives `{ name, key, bytes, pem }`, which may be the `issuer` of another. Without one it signs itself. */
export function certificate(name, { key = newKey(), issuer = { name, key }, extensions = [], ...rest } = {}) {
  const { from = 2020, until = 2120, hash = 'sha256' } = rest;
  const time = (year) =>
    year < 2050 ? der(0x17, `${year}0101000000Z`.slice(2)) : der(0x18, `${year}0101000000Z`);
  const contentFor = (algorithm) =>
    sequence(
      der(0xa0, integer(2)),
      integer(7),
      algorithm,
      distinguishedName(issuer.name),
      sequence(time(from), time(until)),
      distinguishedName(name),
      publicKeyInfo(key),
      extensions.length > 0 ? der(0xa3, sequence(...extensions)) : [],
    );
  return { name, key, ...signed('CERTIFICATE', issuer.key, hash, contentFor) };
}

export function certificateRequest(name, key, extensions) {
  const attribute = sequence(objectId('1.2.840.113549.1.9.14'), der(0x31, sequence(...extensions)));
  const attributes = der(0xa0, extensions.length > 0 ? attribute : []);
  return signed('CERTIFICATE REQUEST', key, 'sha256', () =>
    sequence(integer(0), distinguishedName(name), publicKeyInfo(key), attributes),
  );
}

/** A fresh self-signed certificate for localhost and 127.0.0.1, as PEM: `{ cert, key }`. */
export function loopbackCertificate() {
  const { pem, key } = certificate('localhost', { extensions: [names(dns('localhost'), ip(127, 0, 0, 1))] });
  return { cert: pem, key: keyPem(key) };
}
