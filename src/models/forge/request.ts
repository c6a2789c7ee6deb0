import { ExactNumber, toEqualDouble } from '../../value/number.js';
import type { PlainObject, Value } from '../../value/value.js';
import {
  isAbsent,
  optionalBoolean,
  optionalObject,
  requiredBoolean,
  requiredObject,
  ShapeError,
} from '../shape.js';
import { isRole, type Role, ROLES } from './actions.js';

interface Actor {
  readonly id: string;
  readonly isSuspended: boolean;
  readonly isSiteAdmin: boolean;
}

interface Repo {
  readonly id: string;
  readonly ownerId: string | undefined;
  readonly isPrivate: boolean;
  readonly isArchived: boolean;
  readonly isDeleted: boolean;
}

export interface ForgeRequest {
  /** Undefined when anonymous. */
  readonly actor: Actor | undefined;
  readonly action: string;
  readonly repo: Repo;
  readonly statedRole: Role | undefined;
}

export function readRequest(input: PlainObject): ForgeRequest {
  const { action, role } = input;
  if (typeof action !== 'string' || action === '')
    throw new ShapeError('input.action', 'the name of an action');
  if (!isAbsent(role) && !isRole(role)) throw new ShapeError('input.role', `one of ${ROLES.join(', ')}`);
  const actor = optionalObject(input.actor, 'input.actor');
  return {
    actor: actor && readActor(actor),
    action,
    repo: readRepo(requiredObject(input.repo, 'input.repo')),
    statedRole: role ?? undefined,
  };
}

function readActor(actor: PlainObject): Actor {
  return {
    id: readId(actor.id, 'input.actor.id'),
    isSuspended: requiredBoolean(actor.is_suspended, 'input.actor.is_suspended'),
    isSiteAdmin: optionalBoolean(actor.is_site_admin, 'input.actor.is_site_admin') ?? false,
  };
}

function readRepo(repo: PlainObject): Repo {
  if (repo.visibility !== 'public' && repo.visibility !== 'private') {
    throw new ShapeError('input.repo.visibility', '"public" or "private"');
  }
  return {
    id: readId(repo.id, 'input.repo.id'),
    ownerId: isAbsent(repo.owner_id) ? undefined : readId(repo.owner_id, 'input.repo.owner_id'),
    isPrivate: repo.visibility === 'private',
    isArchived: optionalBoolean(repo.archived, 'input.repo.archived') ?? false,
    isDeleted: optionalBoolean(repo.deleted, 'input.repo.deleted') ?? false,
  };
}

/** An id past 2^53 keeps all its digits: rounded, it could become the owner's. */
function readId(id: Value | undefined, field: string): string {
  if (typeof id === 'number' || (typeof id === 'string' && id !== '')) return String(id);
  if (id instanceof ExactNumber) return String(toEqualDouble(id) ?? id);
  throw new ShapeError(field, 'a number or a string that is not empty');
}
