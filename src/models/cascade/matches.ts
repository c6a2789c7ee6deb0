import type { Email } from './email.js';
import type { Level } from './level.js';
import { Membership } from './membership.js';
import type { CascadeRules } from './rules.js';
import { ADMIN, CREATE, NONE, READ, type Verbs } from './verbs.js';

/** What the entries of one level give the user. `NONE` is an explicit deny. */
export interface Match {
  readonly level: number;
  readonly principals: string[];
  readonly verbs: Verbs;
}

/** Everything in a chain that names the user. */
export interface Matches {
  /** From the fence down, one for each level with a matching entry. */
  readonly acl: readonly Match[];
  /** The deepest `worm` list from the fence down. */
  readonly worm: Match | undefined;
  /** The outermost `admins` list, whatever the fences. */
  readonly admins: Match | undefined;
}

export function findMatches(levels: readonly Level[], email: Email, rules: CascadeRules): Matches {
  const user = new Membership(email, rules);
  let acl: Match[] = [];
  let worm: Match | undefined;
  let admins: Match | undefined;
  for (let depth = 0; depth < levels.length; depth++) {
    const level = levels[depth]!;
    if (level.isFence) {
      user.forgetRoles();
      acl = [];
      worm = undefined;
    }
    user.enter(level);
    const match = matchEntries(level, depth, user);
    if (match) acl.push(match);
    if (level.worm) worm = matchList(level.worm, depth, user, READ | CREATE) ?? worm;
    admins ??= matchList(level.admins, depth, user, ADMIN);
  }
  return { acl, worm, admins };
}

/** The outermost explicit deny, seen as if there were no fences: one must not hide a denied role either. */
export function findAnyDeny(levels: readonly Level[], email: Email, rules: CascadeRules): Match | undefined {
  const user = new Membership(email, rules);
  for (const [depth, level] of levels.entries()) {
    user.enter(level);
    const match = matchEntries(level, depth, user);
    if (match?.verbs === NONE) return match;
  }
  return undefined;
}

function matchEntries(level: Level, depth: number, user: Membership): Match | undefined {
  let principals: string[] | undefined;
  let granted = NONE;
  let isDenied = false;
  for (const { principal, verbs } of level.entries) {
    if (!user.includes(principal)) continue;
    (principals ??= []).push(principal);
    granted |= verbs;
    isDenied ||= verbs === NONE;
  }
  return principals && { level: depth, principals, verbs: isDenied ? NONE : granted };
}

function matchList(
  list: readonly string[],
  depth: number,
  user: Membership,
  verbs: Verbs,
): Match | undefined {
  if (list.length === 0) return undefined;
  const principals = list.filter((principal) => user.includes(principal));
  return principals.length > 0 ? { level: depth, principals, verbs } : undefined;
}
