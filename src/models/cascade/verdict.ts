import type { ModelDecision } from '../model.js';
import type { Email } from './email.js';
import { findAnyDeny, findMatches, type Match } from './matches.js';
import type { Place } from './place.js';
import type { CascadeRules } from './rules.js';
import { ADMIN, ALL, NONE, printVerbs, READ, type Verbs } from './verbs.js';
import { findZone, grantsInZone } from './worm.js';

const OUTCOMES = {
  active_admin: { allow: true, reason: 'the user is an active administrator' },
  admin: { allow: true, reason: 'the user is listed in admins' },
  granted: { allow: true, reason: 'a matching entry grants the verb' },
  no_acl: { allow: true, reason: 'the tree has no ACL at all' },
  unknown_action: { allow: false, reason: 'the action or operation is unknown' },
  invalid_path: { allow: false, reason: 'the path has a ".." segment' },
  no_chain: { allow: false, reason: 'the input has no chain, and no --zddc-root is set' },
  acl_unreadable: { allow: false, reason: 'the ACL of the path cannot be read' },
  explicit_deny: { allow: false, reason: 'a matching entry is an explicit deny' },
  worm: { allow: false, reason: 'the verb is not granted in this write-once zone' },
  not_granted: { allow: false, reason: 'the matching entries do not grant the verb' },
  no_match: { allow: false, reason: 'no entry matches the user' },
};

export function verdict(code: keyof typeof OUTCOMES, verbs: Verbs = NONE, match?: Match): ModelDecision {
  const { allow, reason } = OUTCOMES[code];
  return {
    allow,
    code,
    level: match?.level ?? null,
    principals: match?.principals ?? [],
    reason,
    verbs: printVerbs(verbs),
  };
}

/** May the user apply one verb at one place? */
export function judge(verb: Verbs, place: Place, email: Email, rules: CascadeRules): ModelDecision {
  const { levels, isBare } = place.chain;
  const isStrict = rules.mode === 'strict';
  const strictDeny = isStrict ? findAnyDeny(levels, email, rules) : undefined;
  if (strictDeny) return verdict('explicit_deny', NONE, strictDeny);

  const matches = findMatches(levels, email, rules);
  const { admins } = matches;
  const isAdmin =
    admins !== undefined && (!isStrict || admins.level === 0 || admins.level < levels.length - 1);
  const deepest = matches.acl.at(-1);
  const isDenied = deepest?.verbs === NONE;
  const zone = findZone(place, rules);
  const grants = zone && !isDenied ? grantsInZone(zone, matches) : deepest ? [deepest] : [];

  const bareVerbs = rules.bareTree === 'all' && !zone ? ALL : READ;
  let verbs = isBare && grants.length === 0 ? bareVerbs : NONE;
  for (const grant of grants) verbs |= grant.verbs;
  if (isAdmin) verbs |= ADMIN;

  if (verb === ADMIN && isAdmin) return verdict('admin', verbs, admins);
  if (isDenied) return verdict('explicit_deny', verbs, deepest);
  const deciding = grants.find((grant) => grant.verbs & verb);
  if (deciding) return verdict('granted', verbs, deciding);
  if (verbs & verb) return verdict('no_acl', verbs);
  if (zone && verb !== READ) return verdict('worm', verbs, grants[0]);
  return verdict(grants.length > 0 ? 'not_granted' : 'no_match', verbs, grants[0]);
}
