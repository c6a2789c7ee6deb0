import { isDeepStrictEqual } from 'node:util';
import { type CedarPolicySet, compileCedar } from './cedar/policy-set.js';
import { BranchPolicy } from './omnigraph/branch-policy.js';
import { PolicyFileError, type Problem, type SourceFile } from './policy-file.js';

export interface ModelSources {
  /** Every `.cedar` and `.cedarschema` file. */
  readonly cedar: readonly SourceFile[];
  readonly branchPolicy?: SourceFile;
  readonly accessPolicy?: SourceFile;
}

/** The models' policies in one snapshot. */
export interface ModelPolicies {
  readonly sources: ModelSources;
  readonly cedar: CedarPolicySet | undefined;
  /** Answers `omnigraph/access`. */
  readonly branchPolicy: BranchPolicy | undefined;
  /** Guards the server itself. */
  readonly accessPolicy: BranchPolicy | undefined;
}

/** Takes from `previous` whatever has the same source. Throws `PolicyFileError` with the faults of all files. */
export function compileModelPolicies(sources: ModelSources, previous?: ModelPolicies): ModelPolicies {
  let problems: readonly Problem[] = [];
  function compile<Key extends keyof ModelSources>(
    key: Key,
    make: () => ModelPolicies[Key],
  ): ModelPolicies[Key] | undefined {
    if (previous && isDeepStrictEqual(previous.sources[key], sources[key])) return previous[key];
    try {
      return make();
    } catch (error) {
      if (!(error instanceof PolicyFileError)) throw error;
      problems = problems.concat(error.problems);
      return undefined;
    }
  }

  const { cedar, branchPolicy, accessPolicy } = sources;
  const policies = {
    sources,
    cedar: compile('cedar', () => (cedar.length > 0 ? compileCedar(cedar) : undefined)),
    branchPolicy: compile('branchPolicy', () => branchPolicy && new BranchPolicy(branchPolicy)),
    accessPolicy: compile('accessPolicy', () => accessPolicy && new BranchPolicy(accessPolicy)),
  };
  if (problems.length > 0) throw new PolicyFileError(problems);
  return policies;
}
