import type { PlainObject, Value } from '../../value/value.js';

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
