import type { Value } from '../../value/value.js';
import { canonicalIdentity } from '../identity.js';

/** Each may do all that those before it may. */
export const ROLES = ['reader', 'writer', 'maintainer', 'admin'] as const;

export type Role = (typeof ROLES)[number];

/** What the store holds, at one revision. */
interface StoredValues {
  get(namespace: string, key: string): Value | undefined;
  entries(namespace: string): [key: string, value: Value][];
}

export function isRole(value: unknown): value is Role {
  return ROLES.includes(value as Role);
}

/** Maps canonical identities to roles. */
export function rolesNamespace(repo: string): string {
  return `roles/${repo}`;
}

/** Who has which role in which repository, at one revision. */
export class RoleDirectory {
  readonly #stored: StoredValues;
  readonly #bootstrapAdmin: string | undefined;

  constructor(stored: StoredValues, bootstrapAdmin: string | undefined) {
    this.#stored = stored;
    this.#bootstrapAdmin = bootstrapAdmin && canonicalIdentity(bootstrapAdmin);
  }

  /** `identity` is canonical. */
  roleOf(repo: string, identity: string): Role | undefined {
    if (identity === this.#bootstrapAdmin && this.adminsOf(repo).length === 0) return 'admin';
    const role = this.#stored.get(rolesNamespace(repo), identity);
    return isRole(role) ? role : undefined;
  }

  /** In no order, and without the bootstrap admin. */
  grantsIn(repo: string): { identity: string; role: Role }[] {
    return this.#stored
      .entries(rolesNamespace(repo))
      .flatMap(([identity, role]) => (isRole(role) ? { identity, role } : []));
  }

  adminsOf(repo: string): string[] {
    return this.grantsIn(repo).flatMap(({ identity, role }) => (role === 'admin' ? identity : []));
  }
}
