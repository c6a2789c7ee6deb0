import type { Engine } from '../engines/engine.js';
import type { RegoEngine } from '../engines/rego/rego-engine.js';
import type { ModelPolicies } from '../models/policies.js';
import type { RuleNode } from '../rego/check/rule-tree.js';
import type { SourceFile } from '../rego/syntax/ast.js';
import type { DataVersion } from '../value/data-version.js';
import type { Bundle } from './bundle/bundle.js';
import type { StoredState } from './store/stored-state.js';

export interface WasmEntrypoint {
  readonly path: readonly string[];
  /** Answers at and beneath the path. */
  readonly engine: Engine;
  /** The name of the bundle. */
  readonly bundle: string;
}

/** All that a decision may depend on, at one moment. It never changes. */
export interface Snapshot {
  /** Grows with every change in this process. `stored.revision` is the one that processes share. */
  readonly revision: number;
  readonly data: DataVersion;
  /** Every Rego module, by its id in the Policy API. The same object until a module changes. */
  readonly modules: ReadonlyMap<string, SourceFile>;
  /** The packages and rules of the modules. */
  readonly rules: RuleNode;
  readonly bundles: readonly Bundle[];
  /** Answers any path from the modules and the data. */
  readonly rego: RegoEngine;
  readonly wasm: readonly WasmEntrypoint[];
  readonly modelPolicies: ModelPolicies;
  readonly stored: StoredState;
}
