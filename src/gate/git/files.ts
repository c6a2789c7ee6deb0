import type { SourceFile } from '../../rego/syntax/ast.js';
import { describeLimit } from '../../state/load/read-file.js';
import type { LoadSettings } from '../../state/load/settings.js';
import { decodeText, EncodingError } from '../../value/text.js';
import { GateError } from '../errors.js';
import { decodeOwners } from '../owners.js';
import { couldHoldGates, isGatePath, isOwnersPath } from '../paths.js';
import type { MainFiles } from '../source.js';
import { recordsOf, runGit, unreadable } from './command.js';

interface TreeEntry {
  readonly path: string;
  readonly id: string;
  /** False for a symbolic link or a submodule. */
  readonly isFile: boolean;
}

/** The gates and OWNERS files of a commit, from its objects and never from a working tree. */
export async function readMainFiles(
  repository: string,
  commit: string,
  settings: LoadSettings,
): Promise<MainFiles> {
  const entries = await listTree(repository, commit);
  // To skip one would drop whatever gates it stands for.
  const link = entries.find(({ path, isFile }) => !isFile && couldHoldGates(path));
  if (link) throw notAFile(link.path);

  const wanted = entries.filter(({ path }) => isGatePath(path) || isOwnersPath(path));
  const blobs = await readBlobs(
    repository,
    wanted.filter(({ isFile }) => isFile),
  );
  const gates: SourceFile[] = [];
  const owners = new Map<string, string | GateError>();
  for (const { path, id, isFile } of wanted) {
    const text = isFile ? textOf(path, blobs.get(id)!, settings) : notAFile(path);
    if (isOwnersPath(path)) owners.set(path, text);
    else if (text instanceof GateError) throw text;
    else gates.push({ name: path, text, version: settings.v0Compatible ? 0 : 1 });
  }
  return { gates, owners };
}

async function listTree(repository: string, commit: string): Promise<TreeEntry[]> {
  const output = await runGit(repository, ['ls-tree', '-r', '-z', '--full-tree', commit]);
  return recordsOf(output, '\0').map((record) => {
    const tab = record.indexOf('\t');
    const id = record.slice(record.lastIndexOf(' ', tab) + 1, tab);
    return { path: record.slice(tab + 1), id, isFile: record.startsWith('100') };
  });
}

async function readBlobs(repository: string, files: readonly TreeEntry[]): Promise<Map<string, Buffer>> {
  const input = files.map(({ id }) => `${id}\n`).join('');
  const output = await runGit(repository, ['cat-file', '--batch'], { input });
  const blobs = new Map<string, Buffer>();
  let at = 0;
  for (const { id, path } of files) {
    const start = output.indexOf('\n', at) + 1;
    const [, type, size] = output.toString('latin1', at, start).split(' ');
    if (type !== 'blob') throw unreadable(`the content of ${path} is missing, as in a partial clone`);
    blobs.set(id, output.subarray(start, start + Number(size)));
    at = start + Number(size) + 1;
  }
  return blobs;
}

function textOf(path: string, bytes: Buffer, settings: LoadSettings): string | GateError {
  if (bytes.length > settings.maxModuleSize)
    return faultIn(path, `it is larger than ${describeLimit('maxModuleSize', settings)}`);
  try {
    return isOwnersPath(path) ? decodeOwners(bytes) : decodeText(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return faultIn(path, error.message);
    throw error;
  }
}

function notAFile(path: string): GateError {
  return faultIn(path, 'it is a symbolic link or a submodule');
}

function faultIn(path: string, fault: string): GateError {
  return new GateError('source_unreadable', `${path} on main cannot be read: ${fault}`);
}
