import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import type { CedarRequest } from '../cedar/authorizer.js';
import { ACTIONS, type Rule } from './rules.js';

/** All that a rule can know of a branch. */
export type Standing = 'unnamed' | 'protected' | 'unprotected';

export const SCHEMA = `entity Group;
entity Actor in [Group];
entity Graph;
action ${ACTIONS.map((action) => `"${action}"`).join(', ')} appliesTo {
  principal: Actor,
  resource: Graph,
  context: { branch: String, target_branch: String }
};
`;

/** In Cedar's JSON form, so that a name is never read as policy text. */
export function translateRule({ id, group, actions, condition }: Rule): Cedar.PolicyJson {
  const conditions: Cedar.Clause[] = [];
  if (condition && condition.scope !== 'any') {
    const standing = { '.': { left: { Var: 'context' }, attr: condition.field } } satisfies Cedar.Expr;
    conditions.push({ kind: 'when', body: { '==': { left: standing, right: { Value: condition.scope } } } });
  }
  return {
    annotations: { id },
    effect: 'permit',
    principal: { op: 'in', entity: { type: 'Group', id: group } },
    action: { op: 'in', entities: actions.map((action) => ({ type: 'Action', id: action })) },
    resource: { op: 'All' },
    conditions,
  };
}

/** No name of an actor or a branch is in the request, which is what makes its answer safe to remember. */
export function translateRequest(
  groups: readonly string[],
  action: string,
  branch: Standing,
  targetBranch: Standing,
): CedarRequest {
  const principal = { type: 'Actor', id: 'member' };
  return {
    principal,
    action: { type: 'Action', id: action },
    resource: { type: 'Graph', id: 'graph' },
    context: { branch, target_branch: targetBranch },
    entities: [{ uid: principal, attrs: {}, parents: groups.map((id) => ({ type: 'Group', id })) }],
  };
}
