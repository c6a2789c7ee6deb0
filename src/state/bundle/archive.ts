import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Header, HeaderData } from 'tar/header';
import type { Pax } from 'tar/pax';
import { messageOf } from '../../value/errors.js';
import { lazyPackage } from '../../value/lazy.js';
import { FileFault } from '../load/problems.js';
import { describeLimit } from '../load/read-file.js';
import type { LoadSettings } from '../load/settings.js';
import type { Member } from './bundle.js';
import { roleOf } from './member-role.js';

// Not the package's stream parser, which would inflate a second layer of compression without any bound.
const tarHeader = lazyPackage<{ Header: typeof Header }>('tar/header');
const tarPax = lazyPackage<{ Pax: typeof Pax }>('tar/pax');

const BLOCK = 512;
const MAX_EXTENDED_HEADER = 2 ** 20;
const FILE_TYPES = new Set(['File', 'OldFile', 'ContiguousFile']);

/** The files of a `.tar.gz`. They stay in memory: nothing is ever extracted. */
export async function readArchive(compressed: Uint8Array, settings: LoadSettings): Promise<Member[]> {
  const members = new Map<string, Member>();
  for (const { path, type, bytes } of tarEntries(await inflate(compressed, settings))) {
    const name = normalize(path);
    if (FILE_TYPES.has(type)) {
      if (members.has(name)) throw new FileFault(`the archive holds ${JSON.stringify(name)} twice`);
      members.set(name, { name, bytes });
    } else if (type !== 'Directory' && roleOf(name)) {
      throw new FileFault(`${JSON.stringify(name)} in the archive is not a regular file (${type})`);
    }
  }
  return [...members.values()];
}

async function inflate(compressed: Uint8Array, settings: LoadSettings): Promise<Buffer> {
  const maxOutputLength = Math.min(settings.maxBundleSize, constants.MAX_LENGTH);
  try {
    return await promisify(gunzip)(compressed, { maxOutputLength, chunkSize: 2 ** 18 });
  } catch (error) {
    if (error instanceof RangeError)
      throw new FileFault(`the archive inflates past ${describeLimit('maxBundleSize', settings)}`);
    throw new FileFault(`not a valid gzip archive: ${messageOf(error)}`);
  }
}

function* tarEntries(tar: Buffer): Generator<{ path: string; type: string; bytes: Buffer }> {
  let extended: HeaderData | undefined;
  for (let at = 0; at < tar.length;) {
    if (at + BLOCK > tar.length) break;
    const header = readHeader(tar, at, extended);
    if (header.nullBlock && isBlank(tar.subarray(at, at + 2 * BLOCK))) return;
    const { path = '', type, size = NaN } = header;
    if (!header.cksumValid || !Number.isSafeInteger(size) || size < 0) throw badHeader(at);
    const bytes = tar.subarray(at + BLOCK, at + BLOCK + size);
    if (bytes.length < size) break;
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;

    if (type === 'ExtendedHeader') {
      extended = tarPax().Pax.parse(headerText(bytes), extended);
    } else if (type === 'NextFileHasLongPath') {
      extended = { ...extended, path: headerText(bytes).split('\0', 1)[0] };
    } else if (type !== 'GlobalExtendedHeader' && type !== 'NextFileHasLongLinkpath') {
      yield { path: String(extended?.path ?? path), type, bytes };
      extended = undefined;
    }
  }
  // An archive that stops between two files would otherwise pass for a smaller bundle.
  throw new FileFault('not a valid tar archive: it ends too early');
}

function readHeader(tar: Buffer, at: number, extended: HeaderData | undefined): Header {
  const { Header } = tarHeader();
  try {
    return new Header(tar, at, extended);
  } catch {
    throw badHeader(at);
  }
}

function badHeader(at: number): FileFault {
  return new FileFault(`not a valid tar archive: bad header at byte ${at}`);
}

function isBlank(bytes: Buffer): boolean {
  return bytes.every((byte) => byte === 0);
}

function headerText(bytes: Buffer): string {
  if (bytes.length > MAX_EXTENDED_HEADER) throw new FileFault('not a valid tar archive: oversized header');
  return bytes.toString();
}

function normalize(path: string): string {
  const segments = path.split('/').filter((segment) => segment !== '' && segment !== '.');
  if (segments.includes('..'))
    throw new FileFault(`the path ${JSON.stringify(path)} leads out of the archive`);
  return segments.join('/');
}
