import { lookupPath } from '../../value/lookup.js';
import type { PlainObject } from '../../value/value.js';
import type { Model } from '../model.js';
import { MODEL_PATHS } from '../paths.js';
import { defineModel } from '../shape.js';
import { DEFAULT_ACTIONS, isRole, type Minimum, reaches, READS, type Role } from './actions.js';
import { type ForgeRequest, readRequest } from './request.js';

const OUTCOMES = {
  site_admin: { allow: true, reason: 'site administrators may read every repository' },
  public: { allow: true, reason: 'anyone may read a public repository' },
  granted: { allow: true, reason: 'the actor meets the minimum for the action' },
  repo_deleted: { allow: false, reason: 'the repository is deleted' },
  actor_suspended: { allow: false, reason: 'a suspended actor may not write' },
  visibility: { allow: false, reason: 'the repository is private, and the actor has no role in it' },
  archived: { allow: false, reason: 'the repository is archived' },
  role_too_low: { allow: false, reason: 'the role is below the minimum for the action' },
  anonymous: { allow: false, reason: 'the action needs a logged-in actor' },
};

/** `forge/access`: repository permissions. `overrides` adds actions or changes their minimum. */
export function createForgeModel(overrides: Iterable<readonly [string, Minimum]> = []): Model {
  const minimums = new Map([...DEFAULT_ACTIONS, ...overrides]);
  return defineModel(
    MODEL_PATHS.forge,
    (input, { data }) => {
      const request = readRequest(input);
      const { actor, repo } = request;
      const isOwner = actor !== undefined && actor.id === repo.ownerId;
      const role = isOwner ? 'admin' : collaboratorRole(request, data);
      const code = judge(request, role, minimums.get(request.action) ?? 'admin');
      const { allow, reason } = OUTCOMES[code];
      return { allow, code, reason, role, status: allow ? 200 : repo.isPrivate && !isOwner ? 404 : 403 };
    },
    (input) => ({ role: 'none', status: lookupPath(input, ['repo', 'visibility']) === 'public' ? 403 : 404 }),
  );
}

function collaboratorRole({ actor, repo, statedRole }: ForgeRequest, data: PlainObject): Role {
  if (!actor) return 'none';
  const role = statedRole ?? lookupPath(data, ['forge', 'collaborators', repo.id, actor.id]);
  return isRole(role) ? role : 'none';
}

function judge({ actor, action, repo }: ForgeRequest, role: Role, minimum: Minimum): keyof typeof OUTCOMES {
  const isRead = READS.includes(action);
  if (repo.isDeleted) return 'repo_deleted';
  if (actor?.isSiteAdmin && isRead) return 'site_admin';
  if (actor?.isSuspended && !isRead) return 'actor_suspended';
  if (!actor && repo.isPrivate) return 'visibility';
  if (!repo.isPrivate && isRead) return 'public';
  if (repo.isArchived && !isRead) return 'archived';
  if (repo.isPrivate && role === 'none') return 'visibility';
  if (minimum === 'logged_in') return actor ? 'granted' : 'anonymous';
  return reaches(role, minimum) ? 'granted' : 'role_too_low';
}
