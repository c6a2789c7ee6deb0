import type { Dirent } from 'node:fs';
import { lstat, readdir, realpath } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { ACL_FILE } from '../../models/cascade/place.js';
import { messageOf } from '../../value/errors.js';
import { parseAcl, readAclText } from './acl-file.js';
import type { Acl, Link } from './folder.js';

/** What is in one folder, without looking into those beneath it. */
interface Contents {
  readonly acl: Acl | undefined;
  readonly folders: readonly string[];
  readonly links: ReadonlyMap<string, Link>;
  /** Whether a change in another folder can change these contents. */
  readonly hasLinks: boolean;
  readonly foldsNames: boolean;
}

/** `root` is a real path. Never fails: what cannot be read is a fault, which denies. */
export async function readContents(root: string, segments: readonly string[], last?: Acl): Promise<Contents> {
  const path = join(root, ...segments);
  const shownPath = `/${segments.join('/')}`;
  let entries: Dirent[];
  try {
    entries = await readdir(path, { withFileTypes: true });
  } catch (error) {
    const acl = { fault: `the folder ${shownPath} cannot be read: ${causeOf(error)}` };
    return { acl, folders: [], links: new Map(), hasLinks: false, foldsNames: false };
  }

  const folders = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  const linkNames = entries.filter((entry) => entry.isSymbolicLink()).map((entry) => entry.name);
  const links = new Map<string, Link>();
  for (const name of linkNames) {
    if (name !== ACL_FILE) links.set(name, { target: await resolveInside(root, join(path, name)) });
  }
  return {
    acl: await readAcl(root, segments, last),
    folders,
    links,
    hasLinks: linkNames.length > 0,
    foldsNames: await foldsNames(path, entries, [...folders, ...linkNames]),
  };
}

/** Undefined if the path is not a folder, or no longer. */
export async function identityOf(path: string): Promise<string | undefined> {
  const stats = await lstat(path, { bigint: true }).catch(() => undefined);
  return stats?.isDirectory() ? `${stats.dev}:${stats.ino}:${stats.birthtimeNs}` : undefined;
}

async function readAcl(
  root: string,
  segments: readonly string[],
  last: Acl | undefined,
): Promise<Acl | undefined> {
  const path = join(root, ...segments, ACL_FILE);
  const faultOf = (cause: string): Acl => ({
    fault: `/${[...segments, ACL_FILE].join('/')} cannot be used: ${cause}`,
  });
  try {
    const stats = await lstat(path).catch((error: unknown) => {
      if (causeOf(error) !== 'ENOENT') throw error;
    });
    if (!stats) return undefined;
    const target = stats.isSymbolicLink() ? await resolveInside(root, path) : [...segments, ACL_FILE];
    if (!target) return faultOf('it is a link that does not lead into the tree');
    const text = await readAclText(join(root, ...target));
    return last && 'text' in last && last.text === text ? last : { text, level: parseAcl(text) };
  } catch (error) {
    return faultOf(causeOf(error));
  }
}

async function resolveInside(root: string, link: string): Promise<string[] | undefined> {
  const target = await realpath(link).catch(() => undefined);
  if (target === undefined) return undefined;
  const path = relative(root, target);
  const segments = path.split(sep).filter((segment) => segment !== '');
  return segments[0] === '..' || isAbsolute(path) ? undefined : segments;
}

/** Where `plant` opens the folder `Plant`, as on macOS and on Windows shares, it must get the same ACL. */
async function foldsNames(
  path: string,
  entries: readonly Dirent[],
  names: readonly string[],
): Promise<boolean> {
  for (const name of names) {
    const other = name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase();
    if (other === name) continue;
    if (entries.some((entry) => entry.name === other)) return false;
    return (await lstat(join(path, other)).catch(() => undefined)) !== undefined;
  }
  return false;
}

/** For a system error, only its code: the message would give the server's own paths to callers. */
function causeOf(error: unknown): string {
  return error instanceof Error && 'syscall' in error && 'code' in error
    ? String(error.code)
    : messageOf(error);
}
