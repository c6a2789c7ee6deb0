import { existsSync, lstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { roleOf } from '../bundle/member-role.js';
import { kindOf } from './file-kind.js';
import { parseLoadPath } from './load-path.js';
import { Problems } from './problems.js';
import { walkFolder } from './walk.js';

/** The state on disk of what a load would read. */
export interface Survey {
  /** Differs once a file does. */
  readonly fileStamp: string;
  /** Differs once a file or a folder does. */
  readonly stamp: string;
  /** The folders in which such a change would show. */
  readonly folders: ReadonlySet<string>;
  /** The names of the files, and of the files that they link to. */
  readonly names: ReadonlySet<string>;
}

export function surveyPaths(loadPaths: readonly string[], ignore: readonly string[]): Survey {
  const problems = new Problems();
  const folders = new Set<string>();
  const names = new Set<string>();
  const stamps: string[] = [];
  const statOf = (path: string): Stats | undefined => problems.attempt(path, () => statSync(path));
  const addFile = (path: string): void => {
    const stats = statOf(path);
    const real = problems.attempt(path, () => realpathSync.native(path));
    stamps.push(JSON.stringify([path, stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs]));
    names.add(basename(path));
    if (real === undefined) return;
    names.add(basename(real));
    folders.add(dirname(real));
  };

  for (const { path } of loadPaths.map(parseLoadPath)) {
    for (const folder of foldersAbove(resolve(path), problems)) folders.add(folder);
    if (!statOf(path)?.isDirectory()) {
      addFile(path);
      continue;
    }
    const { files, realFolders } = walkFolder(path, ignore, problems);
    for (const folder of realFolders) folders.add(folder);
    for (const file of files) if (kindOf(file.name) ?? roleOf(file.name)) addFile(file.path);
  }
  const fileStamp = stamps.join() + JSON.stringify(problems.list);
  const folderStamps = [...folders].map((folder) => [
    folder,
    statOf(folder)?.ino,
    statOf(folder)?.birthtimeMs,
  ]);
  return { fileStamp, stamp: fileStamp + JSON.stringify(folderStamps), folders, names };
}

/** The nearest folder above a path that exists, and each one further up that holds a link on the way to it. */
function foldersAbove(path: string, problems: Problems): string[] {
  const folders: string[] = [];
  for (let child = path; dirname(child) !== child; child = dirname(child)) {
    const parent = dirname(child);
    if (!existsSync(parent)) continue;
    problems.attempt(parent, () => {
      if (folders.length === 0 || lstatSync(child).isSymbolicLink())
        folders.push(realpathSync.native(parent));
    });
  }
  return folders;
}
