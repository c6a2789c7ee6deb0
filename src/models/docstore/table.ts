import type { Value } from '../../value/value.js';
import type { ModelDecision } from '../model.js';
import { type Role, type RoleDirectory, ROLES } from './roles.js';

/** A call to a repository. `path` is what follows `/-/`, decoded. */
export interface RepoCall {
  readonly repo: string;
  readonly method: string;
  readonly path: string;
  /** The branch of a commit, as the body gave it. */
  readonly branch?: Value;
}

type RepoDecision = ModelDecision & {
  actor: string | null;
  role: Role | null;
  required_role: Role | null;
};

/** The first row that matches `METHOD path` gives the minimum. */
const TABLE: readonly (readonly [RegExp, Role])[] = [
  [/^\S+ roles(\/|$)|^DELETE releases\/.|^POST purge$/s, 'admin'],
  [/^(GET|HEAD) |^POST branch\/.+\/status$/s, 'reader'],
  [/^POST (commit|comment|review|check)$|^DELETE comment\/.|^PATCH branch\/./s, 'writer'],
  [/^POST (branch|merge|rebase|releases)$|^(PUT|DELETE) branch\/./s, 'maintainer'],
];

export function isMain(branch: string): boolean {
  return branch === 'main' || branch === 'refs/heads/main';
}

function requiredRole({ method, path, branch }: RepoCall): Role | undefined {
  const line = `${method} ${path}`;
  const isSideBranch = typeof branch === 'string' && branch !== '' && !isMain(branch);
  if (line === 'POST commit' && !isSideBranch) return 'maintainer';
  return TABLE.find(([pattern]) => pattern.test(line))?.[1];
}

/** The role table's answer for an actor in canonical spelling. An unknown repository is one with no roles. */
export function decideCall(roles: RoleDirectory, actor: string | undefined, call: RepoCall): RepoDecision {
  const role = actor ? roles.roleOf(call.repo, actor) : undefined;
  const required = requiredRole(call);
  const decision = (code: string, reason: string): RepoDecision => ({
    allow: code === 'allowed',
    code,
    reason,
    actor: actor || null,
    role: role ?? null,
    required_role: required ?? null,
  });
  if (!actor) return decision('no_actor', 'no actor was named');
  if (!role) return decision('no_role', `${actor} has no role in this repository`);
  if (!required) return decision('unknown_call', 'no role may make this call');
  const code = ROLES.indexOf(role) >= ROLES.indexOf(required) ? 'allowed' : 'insufficient_role';
  return decision(code, `this call needs the role ${required}, and ${actor} has the role ${role}`);
}
