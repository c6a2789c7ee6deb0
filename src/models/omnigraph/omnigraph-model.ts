import { resolveActor } from '../actor.js';
import type { Model } from '../model.js';
import { MODEL_PATHS } from '../paths.js';
import { defineModel, optionalString, requiredString } from '../shape.js';
import { branchDecision, type BranchPolicy } from './branch-policy.js';

/** `omnigraph/access`: who may do what on which branch. */
export function createOmnigraphModel(policy: BranchPolicy | undefined): Model {
  return defineModel(
    MODEL_PATHS.omnigraph,
    (input, { caller }) => {
      const request = {
        actor: resolveActor(input.actor, caller),
        action: requiredString(input.action, 'input.action'),
        branch: optionalString(input.branch, 'input.branch'),
        targetBranch: optionalString(input.target_branch, 'input.target_branch'),
      };
      return policy ? policy.decide(request) : branchDecision('no_policy', request.actor);
    },
    (_, { caller }) => ({ actor: caller.actor ?? null, matched_rule: null }),
  );
}
