import { canonicalIdentity } from '../models/identity.js';
import { setOwn } from '../value/object.js';
import { decodeText, EncodingError } from '../value/text.js';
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

/** The OWNERS files of one revision of `main`. */
export class Owners {
  /** By folder, with its trailing slash. */
  readonly #files = new Map<string, string[] | GateError>();

  /** A file that could not be read fails only the changes that it governs. */
  add(path: string, content: string | GateError): void {
    const owners = typeof content === 'string' ? parseOwners(content) : content;
    if (owners instanceof Error || owners.length > 0)
      this.#files.set(path.slice(0, -OWNERS_FILE.length), owners);
  }

  /** The nearest file above each path, by its folder. */
  governing(paths: readonly string[]): PlainObject {
    const governing: PlainObject = {};
    if (this.#files.size === 0) return governing;
    const visited = new Set<string>();
    for (const path of paths) {
      let folder = folderOf(path, path.length);
      for (; !visited.has(folder); folder = folderOf(folder, folder.length - 2)) {
        visited.add(folder);
        const owners = this.#files.get(folder);
        if (!owners) continue;
        if (owners instanceof Error) throw owners;
        setOwn(governing, folder, owners);
        break;
      }
    }
    return governing;
  }
}
