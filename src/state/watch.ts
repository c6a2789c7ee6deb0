import { once } from 'node:events';
import { basename } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { messageOf } from '../value/errors.js';
import type { Survey } from './load/survey.js';
import type { Log } from './log.js';

/** Lets an editor or `git checkout` finish first. */
const QUIET_MS = 100;
/** Files that never come to rest are loaded as they are after this many looks. */
const MAX_LOOKS = 20;

interface WatchOptions {
  /** What `survey` gave before the files were loaded. */
  readonly loaded: Survey;
  readonly survey: () => Survey;
  readonly reload: () => Promise<unknown>;
  readonly log: Log;
}

/**
 * Reloads when files change. An event only prompts a look at the disk, which decides; and the folders are
 * watched afresh after every change, since a watch does not follow a folder or link that is replaced.
 */
export class FileWatcher {
  readonly #options: WatchOptions;
  #loaded: Survey;
  #latest: Survey;
  #looks = 0;
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #work: Promise<void>;
  #isClosed = false;

  constructor(options: WatchOptions) {
    this.#options = options;
    this.#loaded = this.#latest = options.loaded;
    this.#work = this.#watch().catch((error: unknown) => this.#report(error));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#work;
    await this.#watcher?.close();
  }

  async #watch(): Promise<void> {
    const { folders, names } = this.#latest;
    if (folders.size === 0) return;
    const { watch } = await import('chokidar');
    await this.#watcher?.close();
    this.#watcher = watch([...folders], {
      depth: 0,
      ignoreInitial: true,
      ignored: (path) => !folders.has(path),
    })
      .on('error', (error) => this.#report(error))
      .on('raw', (event, path) => {
        // Writes to a log or a store in the same folder are no concern of ours.
        if (event !== 'change' || !path || names.has(basename(path))) this.#lookSoon();
      });
    await once(this.#watcher, 'ready');
    // For what changed while nothing was watching.
    this.#lookSoon();
  }

  #lookSoon(): void {
    if (this.#isClosed) return;
    this.#timer ??= setTimeout(() => {
      this.#work = this.#work.then(() => this.#look()).catch((error: unknown) => this.#report(error));
    }, QUIET_MS);
  }

  async #look(): Promise<void> {
    this.#timer = undefined;
    const [earlier, latest] = [this.#latest, this.#options.survey()];
    this.#latest = latest;
    if (latest.stamp !== earlier.stamp && ++this.#looks < MAX_LOOKS) return this.#lookSoon();
    if (this.#looks === 0) return;
    this.#looks = 0;
    if (latest.fileStamp !== this.#loaded.fileStamp) await this.#reload();
    this.#loaded = latest;
    await this.#watch();
  }

  async #reload(): Promise<void> {
    const { reload, log } = this.#options;
    try {
      await reload();
      log.info('reloaded policies and data');
    } catch (error) {
      log.error(
        `the changed files were not loaded, and the last good ones stay in force: ${messageOf(error)}`,
      );
    }
  }

  #report(error: unknown): void {
    this.#options.log.error(`cannot watch files: ${messageOf(error)}`);
  }
}
