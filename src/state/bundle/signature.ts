import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type picomatch from 'picomatch';
import { messageOf } from '../../value/errors.js';
import { lazyPackage } from '../../value/lazy.js';
import { DEFAULT_MAX_DEPTH } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import { isPlainObject, type PlainObject } from '../../value/value.js';
import { kindOf } from '../load/file-kind.js';
import { FileFault } from '../load/problems.js';
import { parseData, textOf } from '../load/read-file.js';
import type { Member } from './bundle.js';
import { roleOf } from './member-role.js';
import { hasUnseenBytes, type VerificationKey } from './signing-key.js';

const loadPicomatch = lazyPackage<typeof picomatch>('picomatch');

export interface SignaturePolicy {
  /** Whether a bundle without a signature is refused. One with a signature is always checked. */
  readonly isRequired: boolean;
  readonly keys: ReadonlyMap<string, VerificationKey>;
  /** The only key to accept. Without it, the signature names its key. */
  readonly keyId?: string;
  readonly scope?: string;
  /** Patterns of files that need not be signed. */
  readonly excludedFiles: readonly string[];
}

const SIGNATURES_FILE = '.signatures.json';
const UNSEEN_BYTES_HINT = 'a line end, blank, byte-order mark or UTF-16 counts as part of the secret';
const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-1', 'sha1'],
  ...['224', '256', '384', '512', '512-224', '512-256'].map((size) => [`SHA-${size}`, `sha${size}`] as const),
]);

/** Throws unless the signature is good and lists exactly these files. `opa sign` lists them under `folder`. */
export async function checkSignature(
  members: readonly Member[],
  policy: SignaturePolicy,
  folder: string = '',
): Promise<void> {
  const signatures = members.find(({ name }) => roleOf(name) === 'signatures');
  if (!signatures) {
    if (policy.isRequired) throw new FileFault(`the bundle is not signed: it has no ${SIGNATURES_FILE}`);
    return;
  }
  const unmatched = signedFiles(await verifiedClaims(tokenIn(signatures), policy));
  const patterns = policy.excludedFiles.map(relative);
  const isExcluded = patterns.length > 0 ? loadPicomatch()(patterns, { dot: true }) : () => false;
  for (const member of members) {
    if (member === signatures) continue;
    const names = [relative(posix.join(folder, member.name)), member.name];
    const signedName = names.find((name) => unmatched.has(name));
    if (!names.some((name) => isExcluded(name))) checkDigest(member, unmatched.get(signedName ?? ''));
    if (signedName !== undefined) unmatched.delete(signedName);
  }
  const [missing] = unmatched.keys();
  if (missing !== undefined) throw new FileFault(`${missing} is in the signature but not in the bundle`);
}

function relative(path: string): string {
  return posix.normalize(path).replace(/^\/+/, '');
}

function tokenIn({ bytes }: Member): string {
  const content = parseData(textOf(bytes), 'json', DEFAULT_MAX_DEPTH);
  const tokens = isPlainObject(content) ? content.signatures : undefined;
  if (Array.isArray(tokens) && tokens.length === 1 && typeof tokens[0] === 'string') return tokens[0];
  throw new FileFault(`${SIGNATURES_FILE} must hold exactly one JWT`);
}

async function verifiedClaims(token: string, policy: SignaturePolicy): Promise<PlainObject> {
  if (policy.keys.size === 0) throw new FileFault('the bundle is signed, but no verification key is given');
  const { compactVerify, decodeJwt, decodeProtectedHeader } = await import('jose');
  try {
    const claims = decodeJwt(token) as PlainObject;
    const keyId = policy.keyId ?? decodeProtectedHeader(token).kid ?? claims.keyid;
    const key = typeof keyId === 'string' ? policy.keys.get(keyId) : undefined;
    if (!key) throw new Error(keyId ? `there is no key ${JSON.stringify(keyId)}` : 'it names no key');
    await compactVerify(token, key.key, { algorithms: [key.algorithm] }).catch((error: unknown) => {
      if (!hasUnseenBytes(key)) throw error;
      throw new Error(`${messageOf(error)} (${UNSEEN_BYTES_HINT})`);
    });
    if ((claims.scope ?? '') !== (policy.scope ?? key.scope ?? '')) throw new Error('scope mismatch');
    return claims;
  } catch (error) {
    throw new FileFault(`the bundle's signature is not valid: ${messageOf(error)}`);
  }
}

function signedFiles({ files }: PlainObject): Map<string, PlainObject> {
  const entries = Array.isArray(files) ? files.filter(isPlainObject) : [];
  return new Map(entries.map((entry) => [relative(String(entry.name)), entry]));
}

function checkDigest({ name, bytes }: Member, entry: PlainObject | undefined): void {
  if (!entry) throw new FileFault(`${name} is not included in the bundle's signature`);
  const algorithm = HASHES.get(String(entry.algorithm));
  if (!algorithm) throw new FileFault(`${name} is signed with an unknown hash algorithm`);
  const matches = (content: Buffer | string): boolean =>
    createHash(algorithm).update(content).digest('hex') === entry.hash;
  // Data and the manifest are signed as canonical JSON, except that older versions of OPA sign a `data.yml` as it is.
  const isStructured = roleOf(name) === 'data' || roleOf(name) === 'manifest';
  if (!matches(bytes) && !(isStructured && matches(canonicalJson(name, bytes))))
    throw new FileFault(`${name} does not match the bundle's signature: digest mismatch`);
}

function canonicalJson(name: string, bytes: Buffer): string {
  const format = kindOf(name) === 'yaml' ? 'yaml' : 'json';
  return printJson(parseData(textOf(bytes), format, DEFAULT_MAX_DEPTH), { escapeHtml: false });
}
