import { posix } from 'node:path';
import { startsWith } from '../../value/path.js';
import type { Value } from '../../value/value.js';
import { DataMerger } from '../load/data-merger.js';
import { FileFault, Problems } from '../load/problems.js';
import { checkSize, parseData, type TextFile, textOf } from '../load/read-file.js';
import type { LoadSettings } from '../load/settings.js';
import type { Bundle, Member } from './bundle.js';
import { readDelta } from './delta.js';
import { type Manifest, readManifest } from './manifest.js';
import { type MemberRole, roleOf } from './member-role.js';
import { describeRoots, findStrayData } from './roots.js';

/** Makes a bundle of its files, whose signature has been checked by now. Throws `LoadError`. */
export function readBundle(name: string, members: readonly Member[], settings: LoadSettings): Bundle {
  const problems = new Problems();
  const nameOf = (member: Member): string => posix.join(name, member.name);
  const readAll = <Result>(role: MemberRole, read: (member: Member) => Result): Result[] =>
    members
      .filter((member) => roleOf(member.name) === role)
      .flatMap((member) => problems.attempt(nameOf(member), () => [read(member)]) ?? []);
  const readJson = (member: Member): Value => parseData(textOf(member.bytes), 'json', settings.maxDepth);
  const readText = (member: Member): TextFile => {
    checkSize(member.bytes.length, 'maxModuleSize', settings);
    return { name: nameOf(member), text: textOf(member.bytes) };
  };

  const manifests = readAll('manifest', (member) => readManifest(readJson(member)));
  if (manifests.length > 1) problems.add(name, 'the bundle has more than one .manifest');
  const manifest = manifests[0] ?? readManifest({});
  // With no operations it is a snapshot bundle, as in OPA, and so empties its roots.
  const operations = readAll('delta', (member) => readDelta(readJson(member))).flat();
  const data = new DataMerger();
  readAll('data', (member) => {
    const mount = mountOf(member.name, settings);
    const format = member.name.endsWith('.json') ? 'json' : 'yaml';
    data.add(
      nameOf(member),
      mount,
      parseData(textOf(member.bytes), format, settings.maxDepth - mount.length),
    );
  });

  const bundle: Bundle = {
    name,
    manifest,
    etag: '',
    data: data.root,
    modules: readAll('rego', (member) => ({
      ...readText(member),
      version: manifest.versionOf(member.name) ?? (settings.v0Compatible ? 0 : 1),
    })),
    // A copy, so that the rest of the archive can be freed.
    wasmModules: readAll('wasm', (member) => ({ name: nameOf(member), bytes: new Uint8Array(member.bytes) })),
    testFiles: readAll('tests', readText),
    cedarFiles: readAll('cedar', readText),
    delta: operations.length > 0 ? operations : undefined,
  };
  problems.attempt(name, () => (bundle.delta ? checkDelta : checkContent)(bundle, manifest));
  problems.throwIfAny();
  return bundle;
}

/** OPA drops the dots that the first folder's name starts with. */
function mountOf(file: string, { maxDepth }: LoadSettings): string[] {
  const folder = posix.dirname(file).replace(/^[./]+/, '');
  const mount = folder === '' ? [] : folder.split('/');
  if (mount.length > maxDepth) throw new FileFault('its place is nested too deeply (--max-depth)');
  return mount;
}

function checkContent({ name, data, wasmModules }: Bundle, { roots, wasm }: Manifest): void {
  const stray = findStrayData(data, roots);
  if (stray)
    throw new FileFault(`manifest roots ${describeRoots(roots)} do not permit data at /${stray.join('/')}`);
  const missing = wasm.find(
    ({ module }) => !wasmModules.some((file) => file.name === posix.join(name, module)),
  );
  if (missing) throw new FileFault(`the manifest names the WASM module ${missing.module}, which is missing`);
}

function checkDelta({ data, modules, wasmModules, cedarFiles, delta }: Bundle, { roots }: Manifest): void {
  if (Object.keys(data).length + modules.length + wasmModules.length + cedarFiles.length > 0)
    throw new FileFault('a delta bundle holds only patch.json and a manifest, but this has policies or data');
  const stray = delta?.find(({ path }) => !roots.some((root) => startsWith(path, root)));
  if (stray)
    throw new FileFault(
      `manifest roots ${describeRoots(roots)} do not permit a patch at /${stray.path.join('/')}`,
    );
}
