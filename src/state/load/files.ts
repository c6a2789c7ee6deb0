import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { SourceFile } from '../../rego/syntax/ast.js';
import type { PlainObject } from '../../value/value.js';
import type { Bundle } from '../bundle/bundle.js';
import { readLocalBundle } from '../bundle/local.js';
import { withoutRoots } from '../bundle/manifest.js';
import type { SignaturePolicy } from '../bundle/signature.js';
import { DataMerger } from './data-merger.js';
import { type FileKind, kindOf } from './file-kind.js';
import { type LoadPath, parseLoadPath } from './load-path.js';
import { FileFault, type Problems } from './problems.js';
import { checkSize, parseData, readText, type TextFile } from './read-file.js';
import type { LoadSettings } from './settings.js';
import { walkFolder } from './walk.js';

export interface Inputs {
  /** Folders and files of any kind, each perhaps with a `dotted.prefix:`. */
  readonly paths: readonly string[];
  /** Archives, folders and `.wasm` files to read as bundles. */
  readonly bundlePaths?: readonly string[];
  /** Files and folders that serve another purpose, and so are skipped when a folder holds them. */
  readonly excluded?: readonly string[];
  /** Without this, signatures are not checked. */
  readonly signatures?: SignaturePolicy;
}

/** What was read from disk. The lists and the data leave out what is in the bundles. */
export interface Files {
  readonly modules: readonly SourceFile[];
  readonly data: PlainObject;
  readonly bundles: readonly Bundle[];
  /** `*.tests.yaml` */
  readonly testFiles: readonly TextFile[];
  /** `*.cedar` and `*.cedarschema` */
  readonly cedarFiles: readonly TextFile[];
  /** Each `branch-policy.yaml`. */
  readonly branchPolicies: readonly TextFile[];
}

const STARTS_AS_REGO = /^(\s|#.*\n)*package\s/;
const STARTS_AS_JSON = /^\s*(\[|\{\s*")/;

/** Reads all that can be read, and leaves the faults in `problems`. */
export async function loadFiles(inputs: Inputs, settings: LoadSettings, problems: Problems): Promise<Files> {
  const loader = new FileLoader(inputs, settings, problems);
  for (const argument of new Set(inputs.paths)) await loader.loadPath(parseLoadPath(argument));
  for (const argument of new Set(inputs.bundlePaths)) await loader.loadBundle(parseLoadPath(argument));
  return loader.files();
}

class FileLoader {
  readonly #settings: LoadSettings;
  readonly #problems: Problems;
  readonly #signatures: SignaturePolicy | undefined;
  readonly #excluded: readonly string[];
  readonly #seen = new Set<string>();
  readonly #data = new DataMerger();
  readonly #modules: SourceFile[] = [];
  readonly #bundles: Bundle[] = [];
  readonly #texts: Record<'tests' | 'cedar' | 'branch-policy', TextFile[]> = {
    tests: [],
    cedar: [],
    'branch-policy': [],
  };

  constructor(inputs: Inputs, settings: LoadSettings, problems: Problems) {
    this.#settings = settings;
    this.#problems = problems;
    this.#signatures = inputs.signatures;
    this.#excluded = (inputs.excluded ?? []).filter(existsSync).map((path) => realpathSync.native(path));
  }

  files(): Files {
    return {
      modules: this.#modules,
      data: this.#data.root,
      bundles: this.#bundles,
      testFiles: this.#texts.tests,
      cedarFiles: this.#texts.cedar,
      branchPolicies: this.#texts['branch-policy'],
    };
  }

  async loadPath({ path, mount }: LoadPath): Promise<void> {
    const names = this.#problems.attempt(path, () => statSync(path).isDirectory() && readdirSync(path));
    if (names === undefined) return;
    if (!names) {
      const kind = kindOf(path);
      if (kind === 'archive' || kind === 'wasm') return this.loadBundle({ path, mount });
      return this.#loadFile(path, kind, mount);
    }
    if (isWasmBundle(names)) return this.loadBundle({ path, mount });

    for (const file of walkFolder(path, this.#settings.ignore, this.#problems).files) {
      const fileKind = kindOf(file.name);
      if (!fileKind || fileKind === 'wasm' || this.#isExcluded(file.path)) continue;
      if (fileKind === 'archive') await this.#unpack(file.path, [...mount, ...file.folders]);
      else this.#loadFile(file.path, fileKind, [...mount, ...file.folders]);
    }
  }

  async loadBundle({ path, mount }: LoadPath): Promise<void> {
    if (mount.length > 0) return this.#problems.add(path, 'a bundle cannot be given a data prefix');
    const bundle = await this.#readBundle(path);
    if (bundle) this.#bundles.push(bundle);
  }

  /** An archive inside a folder owns no roots, and its data is merged at its place, like a file's. */
  async #unpack(path: string, mount: readonly string[]): Promise<void> {
    const bundle = await this.#readBundle(path);
    if (!bundle) return;
    this.#problems.attempt(path, () => this.#data.add(path, mount, bundle.data));
    this.#bundles.push({ ...bundle, manifest: withoutRoots(bundle.manifest), data: {} });
  }

  #isExcluded(path: string): boolean {
    if (this.#excluded.length === 0) return false;
    const real = this.#problems.attempt(path, () => realpathSync.native(path));
    return this.#excluded.some((excluded) => real === excluded || real?.startsWith(excluded + sep));
  }

  #readBundle(path: string): Promise<Bundle | undefined> {
    return readLocalBundle(path, this.#settings, this.#signatures).catch((error: unknown) =>
      this.#problems.note(path, error),
    );
  }

  #loadFile(
    path: string,
    kind: Exclude<FileKind, 'archive' | 'wasm'> | undefined,
    mount: readonly string[],
  ): void {
    const isData = kind === 'json' || kind === 'yaml' || kind === undefined;
    const identity = JSON.stringify([resolve(path), isData && mount]);
    if (this.#seen.has(identity)) return;
    this.#seen.add(identity);

    this.#problems.attempt(path, () => {
      const { text, size } = readText(path, isData ? 'maxDataSize' : 'maxModuleSize', this.#settings);
      const actualKind = kind ?? guessKind(text);
      if (actualKind === 'json' || actualKind === 'yaml') {
        const depthLeft = this.#settings.maxDepth - mount.length;
        if (depthLeft < 0) throw new FileFault('its place is nested too deeply (--max-depth)');
        this.#data.add(path, mount, parseData(text, actualKind, depthLeft));
      } else if (actualKind === 'rego') {
        checkSize(size, 'maxModuleSize', this.#settings);
        this.#modules.push({ name: path, text, version: this.#settings.v0Compatible ? 0 : 1 });
      } else {
        this.#texts[actualKind].push({ name: path, text });
      }
    });
  }
}

/** `opa build` strips the compiled rules from the source that it ships, so that source alone would mislead. */
function isWasmBundle(names: readonly string[]): boolean {
  return (
    names.includes('policy.wasm') &&
    (names.includes('.manifest') || !names.some((name) => kindOf(name) === 'rego'))
  );
}

/** For a file that is named on the command line and has no extension that we know. */
function guessKind(text: string): 'rego' | 'json' | 'yaml' {
  if (STARTS_AS_REGO.test(text.slice(0, 2 ** 16))) return 'rego';
  return STARTS_AS_JSON.test(text) ? 'json' : 'yaml';
}
