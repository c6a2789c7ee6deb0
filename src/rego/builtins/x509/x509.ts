import { createPublicKey, type KeyObject } from 'node:crypto';
import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { evaluationTime } from '../clock.js';
import { decodeBase64 } from '../encoding/base64.js';
import { unlessFailing } from '../failures.js';
import { objectOperand, stringOperand } from '../operands.js';
import { type Certificate, readCertificate } from './certificate.js';
import { readAll } from './der.js';
import {
  privateKeyAsJwk,
  privateKeyValue,
  readPrivateKey,
  readPublicKey,
  STEPS_PER_KEY_OPERATION,
} from './keys.js';
import { type PemBlock, readPemBlocks } from './pem.js';
import { certificateRequestValue } from './request.js';
import { bytesValue, listValue } from './shapes.js';
import { verifyChain, type VerifyOptions } from './verify-chain.js';
import { readVerifyOptions } from './verify-options.js';

const PEM_START = '-----BEGIN';

/** An operand is PEM, or base64 of either PEM or DER. */
function pemOrDer(context: BuiltinContext, text: string, start: string = PEM_START): PemBlock[] | Buffer {
  context.spend(text.length);
  if (text.startsWith(start)) return readPemBlocks(text);
  const bytes = decodeBase64(text, 'base64');
  const decoded = bytes.toString('latin1');
  return decoded.startsWith(start) ? readPemBlocks(decoded) : bytes;
}

function certificateBytes({ label, bytes }: PemBlock): Buffer {
  if (label === 'CERTIFICATE') return bytes;
  throw new BuiltinError(`PEM block type is '${label}', expected CERTIFICATE`);
}

function readCertificates(context: BuiltinContext, text: string): Certificate[] {
  const source = pemOrDer(context, text);
  const bytes = Array.isArray(source) ? Buffer.concat(source.map(certificateBytes)) : source;
  return readAll(bytes, 'certificate').map(({ raw }) => {
    context.spend(STEPS_PER_KEY_OPERATION);
    return readCertificate(raw);
  });
}

function withUriStrings({ value, names }: Certificate): Value {
  const uris = names.uris.map((uri) => uri.replace(/^[a-z][a-z\d+.-]*:/i, (scheme) => scheme.toLowerCase()));
  return { ...value, URIStrings: listValue(uris) };
}

function verifiedChain(
  context: BuiltinContext,
  text: string,
  options: Partial<VerifyOptions>,
): readonly Certificate[] {
  const { timeNs = evaluationTime(context), host = '', usages = [] } = options;
  return (
    unlessFailing(() => verifyChain(context, readCertificates(context, text), { timeNs, host, usages })) ?? []
  );
}

/** `text` is PEM, or base64 of it. */
function readPrivateKeys(context: BuiltinContext, text: string): KeyObject[] {
  context.spend(text.length);
  const decoded = unlessFailing(() => decodeBase64(text, 'base64').toString('latin1'));
  return readPemBlocks(decoded ?? text).flatMap((block) => {
    context.spend(2 * STEPS_PER_KEY_OPERATION);
    return readPrivateKey(block) ?? [];
  });
}

function keyPairCertificates(source: PemBlock[] | Buffer): Buffer[] {
  if (!Array.isArray(source)) return [source];
  const certificates = source.filter(({ label }) => label === 'CERTIFICATE').map(({ bytes }) => bytes);
  if (certificates.length > 0) return certificates;
  throw new BuiltinError(
    source[0]?.label.endsWith('PRIVATE KEY')
      ? 'tls: failed to find certificate PEM data in certificate input, but did find a private key; PEM inputs may have been switched'
      : 'tls: failed to find any PEM data in certificate input',
  );
}

function keyPairKey(source: PemBlock[] | Buffer): KeyObject {
  const blocks = Array.isArray(source) ? source : [{ label: 'PRIVATE KEY', bytes: source }];
  const block = blocks.find(({ label }) => label.endsWith('PRIVATE KEY'));
  const key = block && readPrivateKey(block);
  if (key) return key;
  throw new BuiltinError(
    blocks[0]?.label === 'CERTIFICATE'
      ? 'tls: found a certificate rather than a key in the PEM for the private key'
      : 'tls: failed to find any PEM data in key input',
  );
}

function parseKeyPair(context: BuiltinContext, certificateText: Value, keyText: Value): Value {
  const certificateSource = pemOrDer(context, stringOperand(certificateText, 1));
  const keySource = pemOrDer(context, stringOperand(keyText, 2));
  context.spend(4 * STEPS_PER_KEY_OPERATION);
  const certificates = keyPairCertificates(certificateSource);
  const leaf = readCertificate(certificates[0]!);
  const key = keyPairKey(keySource);
  const publicKey = readPublicKey(leaf.publicKeyInfo);
  if (key.asymmetricKeyType !== publicKey.asymmetricKeyType)
    throw new BuiltinError('tls: private key type does not match public key type');
  if (!createPublicKey(key).equals(publicKey))
    throw new BuiltinError('tls: private key does not match public key');
  return {
    Certificate: certificates.map(bytesValue),
    Leaf: leaf.value,
    PrivateKey: privateKeyValue(key),
    OCSPStaple: null,
    SignedCertificateTimestamps: null,
    SupportedSignatureAlgorithms: null,
  };
}

export const x509: BuiltinFamily = {
  'crypto.x509.parse_certificates': (context, text) =>
    readCertificates(context, stringOperand(text, 1)).map(withUriStrings),
  'crypto.x509.parse_and_verify_certificates'(context, text) {
    const chain = verifiedChain(context, stringOperand(text, 1), {});
    return [chain.length > 0, chain.map(withUriStrings)];
  },
  'crypto.x509.parse_and_verify_certificates_with_options'(context, text, options) {
    const chain = verifiedChain(
      context,
      stringOperand(text, 1),
      readVerifyOptions(objectOperand(options, 2)),
    );
    return [chain.length > 0, chain.map(({ value }) => value)];
  },
  'crypto.x509.parse_certificate_request'(context, text) {
    const source = pemOrDer(context, stringOperand(text, 1), `${PEM_START} CERTIFICATE REQUEST-----`);
    context.spend(STEPS_PER_KEY_OPERATION);
    return certificateRequestValue(Array.isArray(source) ? (source[0]?.bytes ?? Buffer.of()) : source);
  },
  'crypto.x509.parse_keypair': parseKeyPair,
  'crypto.x509.parse_rsa_private_key'(context, operand) {
    const text = stringOperand(operand, 1);
    if (text === '') throw new BuiltinError('input PEM data was empty');
    const [key] = readPrivateKeys(
      context,
      text.startsWith(PEM_START) ? text : decodeBase64(text, 'base64').toString('latin1'),
    );
    return key ? privateKeyAsJwk(key) : null;
  },
  'crypto.parse_private_keys'(context, operand) {
    const text = stringOperand(operand, 1);
    return text === '' ? null : readPrivateKeys(context, text).map(privateKeyValue);
  },
};
