import { canonicalIdentity } from '../models/identity.js';
import { setOwn } from '../value/object.js';
import { decodeText, EncodingError } from '../value/text.js';
import { ValueTable } from '../value/value-table.js';
import type { PlainObject } from '../value/value.js';
import type { GateError } from './errors.js';
import { OWNERS_FILE } from './paths.js';

const COMMENT = /(?:^|\s)#.*/s;
const UNREADABLE = /[\0\ufffd]/;

/** Throws an `EncodingError`, unless what is wrong lies in comments, as a name in a legacy code page may. */
export function decodeOwners(bytes: Buffer): string {
  try {
    return decodeText(bytes);
  } catch (error) {
    const lossy = bytes.toString();
    if (!(error instanceof EncodingError) || parseOwners(lossy).some((owner) => UNREADABLE.test(owner)))
      throw error;
    return lossy;
  }
}

function parseOwners(text: string): string[] {
  const lines = text.split(/[\r\n]/).map((line) => line.replace(COMMENT, '').trim());
  return [...new Set(lines.filter((line) => line !== '').map(canonicalIdentity))];
}

function folderOf(path: string, end: number): string {
  return end < 0 ? '' : path.slice(0, path.lastIndexOf('/', end) + 1);
}

interface OwnersFile {
  readonly folder: string;
  readonly owners: string[] | GateError;
}

/** The OWNERS files of one revision of `main`. */
export class Owners {
  /** By folder, with its trailing slash. */
  readonly #files = new ValueTable<OwnersFile>();

  /** A file that could not be read fails only the changes that it governs. */
  add(path: string, content: string | GateError): void {
    const owners = typeof content === 'string' ? parseOwners(content) : content;
    const folder = path.slice(0, -OWNERS_FILE.length);
    if (owners instanceof Error || owners.length > 0) this.#files.set(folder, { folder, owners });
  }

  /** The nearest file above each path, by its folder. */
  governing(paths: readonly string[]): PlainObject {
    const governing: PlainObject = {};
    for (const file of new Set(paths.map((path) => this.#nearest(path)))) {
      if (file?.owners instanceof Error) throw file.owners;
      if (file) setOwn(governing, file.folder, file.owners);
    }
    return governing;
  }

  #nearest(path: string): OwnersFile | undefined {
    for (let folder = folderOf(path, path.length); ; folder = folderOf(folder, folder.length - 2)) {
      const file = this.#files.get(folder);
      if (file || folder === '') return file;
    }
  }
}
