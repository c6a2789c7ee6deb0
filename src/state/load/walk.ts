import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type picomatch from 'picomatch';
import { lazyPackage } from '../../value/lazy.js';
import { kindOf } from './file-kind.js';
import type { Problems } from './problems.js';

const loadPicomatch = lazyPackage<typeof picomatch>('picomatch');

// As Go's `filepath.Match`, which has only `*`, `?` and classes.
const NAME_PATTERN = { dot: true, nobrace: true, noextglob: true, nonegate: true, noglobstar: true };

interface FoundFile {
  readonly path: string;
  /** The folders between the start of the walk and the file. */
  readonly folders: readonly string[];
  readonly name: string;
}

interface Walk {
  readonly files: readonly FoundFile[];
  /** The real path of each folder that was read. */
  readonly realFolders: readonly string[];
}

/** Every regular file beneath a folder, in the order of their names. Symbolic links are followed. */
export function walkFolder(start: string, ignore: readonly string[], problems: Problems): Walk {
  const isIgnored = ignore.length > 0 ? loadPicomatch()([...ignore], NAME_PATTERN) : () => false;
  const files: FoundFile[] = [];
  const realFolders: string[] = [];

  const visit = (folder: string, folders: readonly string[], ancestors: readonly string[]): void => {
    const real = realpathSync(folder);
    if (ancestors.includes(real)) return problems.add(folder, 'symbolic links form a loop');
    realFolders.push(real);
    const entries = readdirSync(folder, { withFileTypes: true });
    for (const entry of entries.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const { name } = entry;
      // Kubernetes keeps a volume's files in `..<time>` and `..data`, and links to them from beside these.
      if (name.startsWith('..') || isIgnored(name)) continue;
      const path = join(folder, name);
      problems.attempt(path, () => {
        const throwIfNoEntry = kindOf(name) !== undefined;
        const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry }) : entry;
        if (target?.isDirectory()) visit(path, [...folders, name], [...ancestors, real]);
        else if (target?.isFile()) files.push({ path, folders, name });
      });
    }
  };

  problems.attempt(start, () => visit(start, [], []));
  return { files, realFolders };
}
