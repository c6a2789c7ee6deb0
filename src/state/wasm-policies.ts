import type { Sandbox } from '../engines/isolation/sandbox.js';
import { loadWasmPolicy, type WasmPolicy } from '../engines/wasm/wasm-engine.js';
import type { RuleNode } from '../rego/check/rule-tree.js';
import { startsWith } from '../value/path.js';
import type { Bundle, WasmModule } from './bundle/bundle.js';
import { describeRoots } from './bundle/roots.js';
import type { Problems } from './load/problems.js';

export interface BundledWasm {
  readonly bundle: string;
  readonly module: WasmModule;
  readonly policy: WasmPolicy;
}

interface WasmOptions {
  readonly sandbox: Sandbox;
  /** With `--prefer-source`, the rules that there is source for. */
  readonly preferredRules: RuleNode | undefined;
  readonly previous: readonly BundledWasm[];
  readonly problems: Problems;
  readonly warnings: string[];
}

export function loadBundledWasm(bundles: readonly Bundle[], options: WasmOptions): BundledWasm[] {
  const { problems, preferredRules, warnings } = options;
  const loaded: BundledWasm[] = [];
  const owners = new Map<string, string>();
  for (const bundle of bundles) {
    if (preferredRules && hasWholeSource(bundle, preferredRules)) continue;
    for (const module of bundle.wasmModules) {
      const policy = problems.attempt(bundle.name, () => load(module, options));
      if (!policy) continue;
      if (preferredRules)
        warnings.push(`${module.name} runs despite --prefer-source: the bundle lacks its source`);
      if (policy.warning) warnings.push(policy.warning);
      for (const path of policy.entrypoints) {
        const fault = entrypointFault(path, bundle, owners.get(JSON.stringify(path)));
        if (fault) problems.add(module.name, fault);
      }
      for (const path of policy.entrypoints) owners.set(JSON.stringify(path), module.name);
      loaded.push({ bundle: bundle.name, module, policy });
    }
  }
  return loaded;
}

function load(module: WasmModule, { previous, sandbox }: WasmOptions): WasmPolicy {
  const same = previous.find(
    (old) => old.module.name === module.name && Buffer.compare(old.module.bytes, module.bytes) === 0,
  );
  return same?.policy ?? loadWasmPolicy(module.name, module.bytes, sandbox);
}

/** `opa build` may leave the rules of an entrypoint out of the source that it ships. */
function hasWholeSource({ manifest, modules }: Bundle, rules: RuleNode): boolean {
  const isDefined = ({ entrypoint }: { entrypoint: readonly string[] }): boolean =>
    rules
      .find(entrypoint)
      ?.subtree()
      .some((node) => node.rules.length > 0) ?? false;
  return modules.length > 0 && manifest.wasm.length > 0 && manifest.wasm.every(isDefined);
}

function entrypointFault(
  path: readonly string[],
  { manifest }: Bundle,
  rival: string | undefined,
): string | undefined {
  if (rival !== undefined) return `the entrypoint ${path.join('/')} is also in ${rival}`;
  if (manifest.isRootless || manifest.roots.some((root) => startsWith(path, root))) return undefined;
  return `manifest roots ${describeRoots(manifest.roots)} do not permit the entrypoint ${path.join('/')}`;
}
