/** From least to most. */
export const ROLES = ['none', 'read', 'triage', 'write', 'maintain', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const MINIMUMS = ['logged_in', 'read', 'triage', 'write', 'maintain', 'admin'] as const;
export type Minimum = (typeof MINIMUMS)[number];

/** Every other action is a write, whatever its minimum. */
export const READS: readonly string[] = ['repo:read', 'issue:read', 'pull:read'];

const ACTIONS_BY_MINIMUM: Record<Minimum, readonly string[]> = {
  logged_in: ['star:create', 'fork:create', 'watch:set'],
  read: READS,
  triage: ['issue:close', 'issue:label', 'issue:assign'],
  write: ['repo:write', 'issue:create', 'issue:comment', 'pull:create', 'pull:review', 'pull:close'],
  maintain: ['repo:settings:general', 'repo:settings:branches'],
  admin: [
    'repo:admin',
    'repo:settings:collaborators',
    'repo:archive',
    'repo:delete',
    'repo:transfer',
    'repo:visibility',
    'pull:merge',
  ],
};

export const DEFAULT_ACTIONS: ReadonlyMap<string, Minimum> = new Map(
  MINIMUMS.flatMap((minimum) => ACTIONS_BY_MINIMUM[minimum].map((action) => [action, minimum] as const)),
);

export function isRole(value: unknown): value is Role {
  return ROLES.includes(value as Role);
}

export function reaches(role: Role, minimum: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(minimum);
}
