import { type FSWatcher, watch } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { type ChainSource, isAclFile } from '../../models/cascade/place.js';
import { SettingsError } from '../../settings/setting.js';
import { messageOf } from '../../value/errors.js';
import { identityOf, readContents } from './disk.js';
import { type Acl, childOf, foldName, type Folder, foldersFrom, type Link } from './folder.js';
import { locate } from './locate.js';

const SETTLE_MS = 40;
const ROOT_CHECK_MS = 1000;
/** A full rescan goes in slices, so that a change just made does not wait for it. */
const RESCAN_SLICE = 200;

/**
 * The `.zddc` files under one folder, held in memory and kept current. It watches folders only, where a
 * library would watch each of the documents in them too.
 */
export class ZddcTree implements ChainSource {
  readonly #path: string;
  readonly #warn: (message: string) => void;
  #realPath = '';
  #root = unreadFolder([], '');
  readonly #watchers = new Map<Folder, FSWatcher | undefined>();
  readonly #withAcl = new Set<Folder>();
  readonly #withLinks = new Set<Folder>();
  readonly #stale = new Set<Folder>();
  readonly #losingAcl = new Set<Folder>();
  #rescanQueue: Folder[] = [];
  #isBare = false;
  readonly #intervals: NodeJS.Timeout[] = [];
  #isRefreshing = false;
  #isClosed = false;
  #hasWarnedOfWatching = false;

  private constructor(path: string, warn: (message: string) => void) {
    this.#path = path;
    this.#warn = warn;
  }

  static async open(path: string, rescanMs: number, warn: (message: string) => void): Promise<ZddcTree> {
    const tree = new ZddcTree(path, warn);
    tree.#isRefreshing = true;
    await tree.#checkRoot();
    if (tree.#root.identity === '') throw new SettingsError(`--zddc-root is not a folder: ${path}`);
    tree.#isBare = tree.#withAcl.size === 0;
    tree.#isRefreshing = false;
    tree.#markStale([]);
    // No event tells of a root that is replaced, or of a link to it that is turned elsewhere.
    tree.#every(ROOT_CHECK_MS, () => tree.#markStale([]));
    if (rescanMs > 0) tree.#every(rescanMs, () => tree.#startRescan());
    return tree;
  }

  locate(segments: readonly string[]): ReturnType<ChainSource['locate']> {
    return locate(this.#root, segments, this.#isBare);
  }

  close(): void {
    this.#isClosed = true;
    this.#intervals.forEach(clearInterval);
    for (const watcher of this.#watchers.values()) watcher?.close();
  }

  #every(ms: number, work: () => void): void {
    this.#intervals.push(setInterval(work, ms).unref());
  }

  #startRescan(): void {
    if (this.#rescanQueue.length === 0) this.#rescanQueue = [...this.#watchers.keys()];
    this.#markStale([]);
  }

  #markStale(folders: Iterable<Folder>): void {
    for (const folder of folders) this.#stale.add(folder);
    if (this.#isRefreshing || this.#isClosed) return;
    this.#isRefreshing = true;
    setTimeout(() => void this.#refresh(), SETTLE_MS).unref();
  }

  async #refresh(): Promise<void> {
    await this.#checkRoot();
    const changed = this.#stale.size > 0 ? [...this.#stale, ...this.#withLinks] : [];
    const batch = new Set([...changed, ...this.#rescanQueue.splice(-RESCAN_SLICE)]);
    this.#stale.clear();
    for (const folder of batch) if (this.#watchers.has(folder)) await this.#read(folder, this.#realPath);
    // While changes are pending, the only ACL may just be on its way to another folder.
    if (this.#stale.size === 0) this.#isBare = this.#withAcl.size === 0;
    this.#isRefreshing = false;
    if (this.#stale.size > 0 || this.#rescanQueue.length > 0) this.#markStale([]);
  }

  async #checkRoot(): Promise<void> {
    const realPath = await realpath(this.#path).catch(() => '');
    const identity = (await identityOf(realPath)) ?? '';
    if (identity === this.#root.identity && realPath === this.#realPath) return;
    const replaced = this.#root;
    if (identity === '') this.#warn(`--zddc-root is no longer a folder, so it denies: ${this.#path}`);
    this.#root = identity === '' ? unreadFolder([], '') : await this.#add([], identity, realPath);
    this.#realPath = realPath;
    this.#drop(replaced);
  }

  async #add(segments: readonly string[], identity: string, root: string): Promise<Folder> {
    const folder = unreadFolder(segments, identity);
    await this.#read(folder, root);
    return folder;
  }

  #watch(folder: Folder, root: string): FSWatcher | undefined {
    try {
      return watch(join(root, ...folder.segments), { persistent: false }, (event, name) => {
        const child = name === null ? undefined : childOf(folder, name);
        if (child && 'listing' in child) this.#markStale([child]);
        const isDocumentEdit = event === 'change' && name !== null && !isAclFile(name) && !child;
        // Any file may be what a linked `.zddc` leads to.
        if (!isDocumentEdit || this.#withLinks.size > 0) this.#markStale([folder]);
      }).on('error', () => this.#markStale([folder]));
    } catch (error) {
      if (this.#hasWarnedOfWatching) return undefined;
      this.#hasWarnedOfWatching = true;
      this.#warn(`changes in some folders will be seen only at each --zddc-rescan: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** The folder's listing is replaced in one step, once every new folder beneath it has been read. */
  async #read(folder: Folder, root: string): Promise<void> {
    // The watch comes before the reading, so that no change falls between the two.
    if (!this.#isClosed) this.#watchers.set(folder, this.#watchers.get(folder) ?? this.#watch(folder, root));
    const last = folder.listing;
    const contents = await readContents(root, folder.segments, last.acl);
    const { folders, links, hasLinks, foldsNames } = contents;
    const acl = this.#confirmLoss(folder, contents.acl);
    const keyOf = (name: string): string => (foldsNames ? foldName(name) : name);
    const children = new Map<string, Folder | Link>([...links].map(([name, link]) => [keyOf(name), link]));
    for (const name of folders) {
      const segments = [...folder.segments, name];
      const identity = (await identityOf(join(root, ...segments))) ?? '';
      const known = childOf(folder, name);
      const isKnown = known && 'listing' in known && known.identity === identity;
      children.set(keyOf(name), isKnown ? known : await this.#add(segments, identity, root));
    }

    folder.listing = { acl, children, foldsNames };
    toggle(this.#withAcl, folder, acl !== undefined);
    if (acl) this.#isBare = false;
    toggle(this.#withLinks, folder, hasLinks);
    const kept = new Set(children.values());
    for (const child of last.children.values()) if ('listing' in child && !kept.has(child)) this.#drop(child);
    if (acl) this.#report(folder, acl, last.acl);
  }

  /** A save may empty or remove the file before it writes the new one, so a loss must be seen twice. */
  #confirmLoss(folder: Folder, acl: Acl | undefined): Acl | undefined {
    const last = folder.listing.acl;
    const isLoss =
      last !== undefined && 'text' in last && acl !== last && (!acl || ('text' in acl && acl.text === ''));
    if (this.#losingAcl.delete(folder) || !isLoss) return acl;
    this.#losingAcl.add(folder);
    this.#markStale([folder]);
    return last;
  }

  #drop(top: Folder): void {
    for (const folder of foldersFrom(top)) {
      this.#watchers.get(folder)?.close();
      for (const collection of [this.#watchers, this.#withAcl, this.#withLinks, this.#losingAcl])
        collection.delete(folder);
    }
  }

  #report({ segments }: Folder, acl: Acl, last: Acl | undefined): void {
    if ('fault' in acl) {
      const isNew = !last || !('fault' in last) || last.fault !== acl.fault;
      if (isNew) this.#warn(`${acl.fault}; everything beneath it is denied`);
    } else if (acl !== last) {
      for (const warning of acl.level.warnings) this.#warn(`the .zddc in /${segments.join('/')}: ${warning}`);
    }
  }
}

function unreadFolder(segments: readonly string[], identity: string): Folder {
  const acl = { fault: `the folder /${segments.join('/')} cannot be read` };
  return { segments, identity, listing: { acl, children: new Map(), foldsNames: false } };
}

function toggle<Item>(set: Set<Item>, item: Item, isIn: boolean): void {
  if (isIn) set.add(item);
  else set.delete(item);
}
