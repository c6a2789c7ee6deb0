import type { Module, RegoVersion, SourceFile } from '../rego/syntax/ast.js';
import { parsingModule } from '../rego/syntax/parse.js';
import { startsWith } from '../value/path.js';
import type { Work } from '../value/work.js';
import type { Bundle } from './bundle/bundle.js';
import { checkPackages } from './bundle/packages.js';
import type { Files } from './load/files.js';
import type { Problems } from './load/problems.js';
import type { StoredState } from './store/stored-state.js';

export const POLICY_NAMESPACE = 'policies';

/** `null` records that a module from a file was deleted. */
export type StoredPolicy = { text: string; rego_version: RegoVersion } | null;

export interface ModuleSources {
  readonly files: Files;
  readonly remoteBundles: readonly Bundle[];
  readonly stored: StoredState;
}

interface GatheredModules {
  readonly byId: ReadonlyMap<string, Module>;
  /** What was left out because a bundle owns its package. */
  readonly warnings: readonly string[];
}

/** OPA's id of a module is its path without a leading slash. */
export function idOf({ name }: SourceFile): string {
  return name.replace(/^\/+/, '');
}

/** Parses the modules of files, the store and bundles, in rising order of precedence. Reuses `previous` ones. */
export function* gatherModules(
  { files, remoteBundles, stored }: ModuleSources,
  previous: Iterable<Module>,
  problems: Problems,
): Work<GatheredModules> {
  const parse = cachingParser(previous, problems);
  const bundles = [...files.bundles, ...remoteBundles];
  const byId = new Map<string, Module>();
  const warnings: string[] = [];
  const add = (id: string, module: Module | undefined, rivals: readonly Bundle[]): void => {
    if (!module) return;
    const owner = rivals.find(({ manifest }) =>
      manifest.roots.some((root) => startsWith(module.package.path, root)),
    );
    if (owner) warnings.push(`the policy ${id} is not in force: the bundle ${owner.name} owns its package`);
    else byId.set(id, module);
  };
  const freeId = (source: SourceFile): string => {
    let id = idOf(source);
    while (byId.has(id)) id = `/${id}`;
    return id;
  };

  for (const source of files.modules) {
    if (stored.get(POLICY_NAMESPACE, idOf(source)) === undefined)
      add(freeId(source), yield* parse(source), remoteBundles);
    else warnings.push(`${source.name} is not in force: it was replaced or deleted through the API`);
  }
  for (const [id, policy] of stored.entries(POLICY_NAMESPACE) as [string, StoredPolicy][]) {
    if (policy) add(id, yield* parse({ name: id, text: policy.text, version: policy.rego_version }), bundles);
  }
  for (const bundle of bundles) {
    const modules: Module[] = [];
    for (const source of bundle.modules) {
      const module = yield* parse(source);
      if (module) modules.push(module);
    }
    checkPackages(bundle, modules, problems);
    for (const module of modules) byId.set(freeId(module.source), module);
  }
  return { byId, warnings };
}

function cachingParser(
  previous: Iterable<Module>,
  problems: Problems,
): (source: SourceFile) => Work<Module | undefined> {
  const known = new Map(Array.from(previous, (module) => [module.source.name, module]));
  return function* (source) {
    const module = known.get(source.name);
    if (module?.source.text === source.text && module.source.version === source.version) return module;
    return yield* problems.attempting(source.name, parsingModule(source));
  };
}
