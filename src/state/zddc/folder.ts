import type { Level } from '../../models/cascade/level.js';

/** A folder's `.zddc`, or why it, or the folder itself, cannot be read. */
export type Acl = { readonly text: string; readonly level: Level } | { readonly fault: string };

/** A symbolic link. It has no target if it leads outside the tree or nowhere. */
export interface Link {
  readonly target: readonly string[] | undefined;
}

/** What one reading of a folder found. */
interface Listing {
  readonly acl: Acl | undefined;
  /** Files are left out, unless they are links. */
  readonly children: ReadonlyMap<string, Folder | Link>;
  /** Whether the file system finds the children under other spellings too. They are then keyed by `foldName`. */
  readonly foldsNames: boolean;
}

export interface Folder {
  readonly segments: readonly string[];
  /** Tells a folder from another that has taken its name. */
  readonly identity: string;
  listing: Listing;
}

export function foldName(name: string): string {
  return name.normalize().toLowerCase();
}

export function childOf(folder: Folder | undefined, name: string): Folder | Link | undefined {
  return folder?.listing.children.get(folder.listing.foldsNames ? foldName(name) : name);
}

export function* foldersFrom(top: Folder): Generator<Folder> {
  const pending = [top];
  for (let folder; (folder = pending.pop());) {
    yield folder;
    for (const child of folder.listing.children.values()) if ('listing' in child) pending.push(child);
  }
}
