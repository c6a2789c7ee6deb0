import { isRole, type Role, type RoleDirectory, ROLES, rolesNamespace } from '../models/docstore/roles.js';
import { canonicalIdentity } from '../models/identity.js';
import { ShapeError } from '../models/shape.js';
import { compareStrings } from '../value/compare.js';
import type { Value } from '../value/value.js';
import { GateError } from './errors.js';
import type { Visit } from './visit.js';

type Grant = { identity: string; role: Role };

export function listRoles({ roles, repo }: Visit): Grant[] {
  return roles.grantsIn(repo).toSorted((one, other) => compareStrings(one.identity, other.identity));
}

export async function setRole(visit: Visit, name: string, role: Value | undefined): Promise<Grant> {
  // A stray blank would give the role, and perhaps the only admin's, to someone who can never sign in.
  if (name.trim() !== name) throw new ShapeError('the identity', 'free of blanks at either end');
  if (!isRole(role)) throw new ShapeError('role', `one of ${ROLES.join(', ')}`);
  const identity = canonicalIdentity(name);
  await visit.write((_, roles) => {
    if (role !== 'admin') refuseIfLastAdmin(roles, visit.repo, identity);
    return [{ namespace: rolesNamespace(visit.repo), key: identity, value: role }];
  });
  return { identity, role };
}

export function deleteRole(visit: Visit, name: string): Promise<void> {
  const identity = canonicalIdentity(name);
  const namespace = rolesNamespace(visit.repo);
  return visit.write((stored, roles) => {
    if (stored.get(namespace, identity) === undefined)
      throw new GateError('not_found', `${identity} has no role in this repository`);
    refuseIfLastAdmin(roles, visit.repo, identity);
    return [{ namespace, key: identity, value: undefined }];
  });
}

function refuseIfLastAdmin(roles: RoleDirectory, repo: string, identity: string): void {
  const admins = roles.adminsOf(repo);
  if (admins.length === 1 && admins[0] === identity)
    throw new GateError('conflict', `${identity} is the last admin: make someone else an admin first`);
}
