import type { BranchPolicy, BranchRequest } from '../../models/omnigraph/branch-policy.js';
import type { Rule } from '../../models/omnigraph/rules.js';
import type { PlainObject, Value } from '../../value/value.js';

/** For each rule, the first part of it that the request does not meet, or that it matches. */
export function explainRules(
  policy: BranchPolicy,
  request: BranchRequest,
): { id: string; outcome: string }[] {
  return policy.definition.rules.map((rule) => ({ id: rule.id, outcome: outcomeOf(rule, policy, request) }));
}

function outcomeOf(
  { group, actions, condition }: Rule,
  policy: BranchPolicy,
  request: BranchRequest,
): string {
  if (!policy.groupsOf(request.actor ?? '').includes(group)) return `the actor is not in ${group}`;
  if (!actions.includes(request.action)) return `it is for ${actions.join(', ')}`;
  if (!condition || condition.scope === 'any') return 'matches';
  const { field, scope } = condition;
  const standing = policy.standingOf(field === 'branch' ? request.branch : request.targetBranch);
  return standing === scope ? 'matches' : `its ${field} must be ${scope}, and is ${standing}`;
}

export function printExplanation(explanation: PlainObject): string {
  const { allow, rules = [] } = explanation;
  const fields = ['actor', 'action', 'branch', 'target_branch', 'matched_rule', 'reason']
    .filter((field) => explanation[field] !== undefined)
    .map((field) => `${field}: ${shown(explanation[field])}`);
  const outcomes = (rules as PlainObject[]).map(({ id, outcome }) => `  ${shown(id)}: ${shown(outcome)}`);
  return [
    `decision: ${allow === true ? 'allow' : 'deny'}`,
    ...fields,
    ...(outcomes.length > 0 ? ['rules:'] : []),
    ...outcomes,
  ].join('\n');
}

/** Quotes a name that could pass for another, or for more lines of output. */
function shown(value: Value | undefined): string {
  if (value === null) return 'none';
  return typeof value === 'string' && /^\S(\P{C}*\S)?$/u.test(value) ? value : JSON.stringify(value);
}
