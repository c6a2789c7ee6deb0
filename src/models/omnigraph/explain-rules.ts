import type { BranchPolicy, BranchRequest } from './branch-policy.js';
import type { Rule } from './rules.js';

export const MATCHES = 'matches';

/** The first part of a rule that the request does not meet, or that it matches. */
export function outcomeOfRule(
  { group, actions, condition }: Rule,
  policy: BranchPolicy,
  request: BranchRequest,
): string {
  if (!policy.groupsOf(request.actor ?? '').includes(group)) return `the actor is not in ${group}`;
  if (!actions.includes(request.action)) return `it is for ${actions.join(', ')}`;
  if (!condition || condition.scope === 'any') return MATCHES;
  const { field, scope } = condition;
  const standing = policy.standingOf(field === 'branch' ? request.branch : request.targetBranch);
  return standing === scope ? MATCHES : `its ${field} must be ${scope}, and is ${standing}`;
}

/** The rules that had a say in a decision: none, if an earlier step settled it. */
export function consultedRules({ definition }: BranchPolicy, code: unknown): readonly Rule[] {
  return code === 'granted' || code === 'no_rule' ? definition.rules : [];
}
