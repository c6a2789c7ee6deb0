import type { Sandbox } from '../engines/isolation/sandbox.js';
import { linkWasm, regoEngine, type RegoPolicy, regoPolicy } from '../engines/rego/rego-engine.js';
import { wasmEngine } from '../engines/wasm/wasm-engine.js';
import { compileModelPolicies, type ModelPolicies } from '../models/policies.js';
import { CompileError } from '../rego/errors.js';
import { compilingProgram } from '../rego/program.js';
import type { Module, SourceFile } from '../rego/syntax/ast.js';
import type { DataVersion } from '../value/data-version.js';
import type { Work } from '../value/work.js';
import type { Bundle } from './bundle/bundle.js';
import { checkOverlaps } from './bundle/mount.js';
import { Problems } from './load/problems.js';
import type { ServerFiles } from './load/server-files.js';
import { gatherModules, type ModuleSources } from './modules.js';
import type { Snapshot } from './snapshot.js';
import { type BundledWasm, loadBundledWasm } from './wasm-policies.js';

interface CompiledRego {
  readonly parsed: ReadonlyMap<string, Module>;
  readonly modules: ReadonlyMap<string, SourceFile>;
  readonly policy: RegoPolicy;
}

/** Every kind of policy, compiled. It does not depend on data, so a data write keeps it. */
export interface Policies {
  readonly rego: CompiledRego;
  /** The same Rego, joined to the WASM entrypoints that it may refer to. */
  readonly linked: RegoPolicy;
  readonly wasm: readonly BundledWasm[];
  readonly models: ModelPolicies;
  readonly warnings: readonly string[];
}

export interface CompileOptions {
  readonly sandbox: Sandbox;
  readonly settings: { readonly preferSource: boolean };
}

/** Takes from `previous` whatever has not changed. Throws `LoadError`. */
export function* compilePolicies(
  sources: ModuleSources & { readonly files: ServerFiles },
  { sandbox, settings }: CompileOptions,
  previous: Policies | undefined,
): Work<Policies> {
  const { files, remoteBundles } = sources;
  const bundles: Bundle[] = [...files.bundles, ...remoteBundles];
  const problems = new Problems();
  checkOverlaps(bundles, problems);
  const gathered = yield* gatherModules(sources, previous?.rego.parsed.values() ?? [], problems);
  // With a module missing, the others would be blamed for what it defines.
  const rego =
    problems.list.length > 0
      ? undefined
      : yield* problems.attempting('', compileRego(gathered.byId, previous?.rego, sandbox));

  const warnings = [...gathered.warnings];
  const preferredRules = settings.preferSource ? rego?.policy.program.root : undefined;
  const wasm = loadBundledWasm(bundles, {
    sandbox,
    preferredRules,
    previous: previous?.wasm ?? [],
    problems,
    warnings,
  });

  const { branchPolicy, accessPolicy } = files;
  const cedar = [files, ...bundles].flatMap(({ cedarFiles }) => cedarFiles);
  const models = problems.attempt('', () =>
    compileModelPolicies({ cedar, branchPolicy, accessPolicy }, previous?.models),
  );
  problems.throwIfAny();
  warnings.push(...idleAccessRules(models!));
  const linked = linkWasm(
    rego!.policy,
    wasm.map(({ policy }) => policy),
  );
  return { rego: rego!, linked, wasm, models: models!, warnings };
}

/** The parts of a snapshot that join policies to data. Throws `CompileError` where a rule collides with data. */
export function bindPolicies(
  { rego, linked, wasm, models }: Policies,
  data: DataVersion,
): Pick<Snapshot, 'data' | 'modules' | 'rules' | 'rego' | 'wasm' | 'modelPolicies'> {
  const conflicts = rego.policy.program.conflictsWith(data.root);
  if (conflicts.length > 0) throw new CompileError(conflicts);
  return {
    data,
    modules: rego.modules,
    rules: rego.policy.program.root,
    rego: regoEngine(linked, data),
    wasm: wasm.flatMap(({ bundle, policy }) => {
      const engine = wasmEngine(policy, data);
      return policy.entrypoints.map((path) => ({ path, engine, bundle }));
    }),
    modelPolicies: models,
  };
}

/** The server's own requests name no branch, so a rule that needs one is probably a mistake. */
function idleAccessRules({ accessPolicy }: ModelPolicies): string[] {
  return (accessPolicy?.definition.rules ?? [])
    .filter(({ condition }) => condition?.field === 'branch' && condition.scope !== 'any')
    .map(
      ({ id }) =>
        `the access policy's rule ${JSON.stringify(id)} grants nothing on this server, which has no branches: use branch_scope: any`,
    );
}

function* compileRego(
  parsed: ReadonlyMap<string, Module>,
  previous: CompiledRego | undefined,
  sandbox: Sandbox,
): Work<CompiledRego> {
  const entries = [...parsed];
  if (
    previous?.parsed.size === parsed.size &&
    entries.every(([id, module]) => previous.parsed.get(id) === module)
  )
    return previous;
  const modules = new Map(entries.map(([id, { source }]) => [id, source]));
  return { parsed, modules, policy: regoPolicy(yield* compilingProgram([...parsed.values()]), sandbox) };
}
