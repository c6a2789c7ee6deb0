import { statSync } from 'node:fs';
import { kindOf } from '../load/file-kind.js';
import { FileFault, Problems } from '../load/problems.js';
import { checkSize, readBytes } from '../load/read-file.js';
import type { LoadSettings } from '../load/settings.js';
import { walkFolder } from '../load/walk.js';
import { readArchive } from './archive.js';
import type { Bundle, Member } from './bundle.js';
import { withoutRoots } from './manifest.js';
import { roleOf } from './member-role.js';
import { readBundle } from './read-bundle.js';
import { checkSignature, type SignaturePolicy } from './signature.js';

/** Reads an archive, a folder or a bare `.wasm` file. */
export async function readLocalBundle(
  path: string,
  settings: LoadSettings,
  signatures: SignaturePolicy | undefined,
): Promise<Bundle> {
  const isFolder = statSync(path).isDirectory();
  if (!isFolder && kindOf(path) === 'wasm') {
    if (signatures?.isRequired) throw new FileFault('a bare .wasm file cannot be signed');
    const wasmModules = [{ name: path, bytes: readBytes(path, 'maxBundleSize', settings) }];
    const empty = readBundle(path, [], settings);
    return { ...empty, manifest: withoutRoots(empty.manifest), wasmModules };
  }
  const members = isFolder
    ? readFolder(path, settings, signatures?.isRequired ?? false)
    : await readArchive(readBytes(path, 'maxBundleSize', settings), settings);
  if (signatures) await checkSignature(members, signatures, isFolder ? path : '');
  const bundle = readBundle(path, members, settings);
  if (bundle.delta) throw new FileFault('a delta bundle (patch.json) can only come from a bundle server');
  return bundle;
}

/** A signature covers every file, whether or not it means anything to us. */
function readFolder(folder: string, settings: LoadSettings, wantsEveryFile: boolean): Member[] {
  const problems = new Problems();
  const members: Member[] = [];
  let size = 0;
  for (const { path, folders, name } of walkFolder(folder, settings.ignore, problems).files) {
    if (!wantsEveryFile && !roleOf(name)) continue;
    const bytes = problems.attempt(path, () => readBytes(path, 'maxBundleSize', settings));
    if (!bytes) continue;
    checkSize((size += bytes.length), 'maxBundleSize', settings);
    members.push({ name: [...folders, name].join('/'), bytes });
  }
  problems.throwIfAny();
  return members;
}
