import type picomatch from 'picomatch';
import type { RegoVersion } from '../../rego/syntax/ast.js';
import { compare } from '../../value/compare.js';
import { lazyPackage } from '../../value/lazy.js';
import { ownValue } from '../../value/object.js';
import { splitPath, startsWith } from '../../value/path.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { FileFault } from '../load/problems.js';
import { describeRoots } from './roots.js';

const loadPicomatch = lazyPackage<typeof picomatch>('picomatch');

export interface Manifest {
  readonly revision: string;
  /** The parts of `data` that the bundle owns. The empty path is all of it. */
  readonly roots: readonly (readonly string[])[];
  readonly isRootless?: true;
  readonly wasm: readonly { readonly entrypoint: readonly string[]; readonly module: string }[];
  /** As it appears under `data.system.bundles`. */
  readonly document: PlainObject;
  /** The Rego version of a file, if the manifest sets one. */
  versionOf(file: string): RegoVersion | undefined;
}

type Guard<Type extends Value> = (value: Value) => value is Type;
type WasmEntry = PlainObject & { entrypoint: string; module: string };

const isString = (value: Value | undefined): value is string => typeof value === 'string';
const isVersion = (value: Value): value is RegoVersion => value === 0 || value === 1;
const isVersionMap = (value: Value): value is Record<string, RegoVersion> =>
  isPlainObject(value) && Object.values(value).every(isVersion);
const isWasmEntry = (value: Value): value is WasmEntry =>
  isPlainObject(value) && isString(value.entrypoint) && isString(value.module);
const isListOf =
  <Item extends Value>(isItem: Guard<Item>): Guard<Item[]> =>
  (value): value is Item[] =>
    Array.isArray(value) && value.every(isItem);

export function readManifest(content: Value): Manifest {
  if (!isPlainObject(content)) throw new FileFault('a manifest must be an object');
  const document: PlainObject = {};
  const field = <Type extends Value>(key: string, is: Guard<Type>, expected: string): Type | undefined => {
    const value = ownValue(content, key) ?? undefined;
    if (value === undefined) return undefined;
    if (!is(value)) throw new FileFault(`"${key}" must be ${expected}`);
    return (document[key] = value);
  };

  const revision = field('revision', isString, 'a string') ?? '';
  const roots = (field('roots', isListOf(isString), 'a list of strings') ?? ['']).map(splitPath);
  const wasm = (field('wasm', isListOf(isWasmEntry), 'a list of {entrypoint, module}') ?? []).map(
    (entry) => ({
      entrypoint: splitPath(entry.entrypoint),
      module: splitPath(entry.module).join('/'),
    }),
  );
  const version = field('rego_version', isVersion, '0 or 1');
  const fileVersions = Object.entries(field('file_rego_versions', isVersionMap, 'a map to 0 or 1') ?? {});
  field('metadata', isPlainObject, 'an object');

  checkRoots(roots, wasm);
  const matchers = fileVersions.map(([pattern, fileVersion]) => ({
    matches: fileMatcher(pattern),
    fileVersion,
  }));
  return {
    revision,
    roots,
    wasm,
    document: { ...document, revision, roots: roots.map((root) => root.join('/')) },
    versionOf: (file) => matchers.find(({ matches }) => matches(`/${file}`))?.fileVersion ?? version,
  };
}

/** For a bare `.wasm` file and for an archive inside a folder, which own no part of `data`. */
export function withoutRoots(manifest: Manifest): Manifest {
  return { ...manifest, roots: [], isRootless: true };
}

function checkRoots(roots: Manifest['roots'], wasm: Manifest['wasm']): void {
  // In this order, whatever lies beneath a root comes right after it.
  const sorted = roots.toSorted((a, b) => compare([...a], [...b]));
  const at = sorted.findIndex((root, index) => index > 0 && startsWith(root, sorted[index - 1]!));
  if (at > 0)
    throw new FileFault(`the manifest's roots overlap: ${describeRoots(sorted.slice(at - 1, at + 1))}`);
  const stray = wasm.find(({ entrypoint }) => !roots.some((root) => startsWith(entrypoint, root)));
  if (stray) {
    const entrypoint = stray.entrypoint.join('/');
    throw new FileFault(`manifest roots ${describeRoots(roots)} do not permit the entrypoint ${entrypoint}`);
  }
}

/** In these patterns `*` also matches a slash. */
function fileMatcher(pattern: string): (path: string) => boolean {
  const anchored = /^[/*]/.test(pattern) ? pattern : `/${pattern}`;
  if (!/[*?[{]/.test(anchored)) return (path) => path === anchored;
  const flatten = (text: string): string => text.replaceAll('/', '\u2215');
  const matches = loadPicomatch()(flatten(anchored), { dot: true, noextglob: true, nonegate: true });
  return (path) => matches(flatten(path));
}
