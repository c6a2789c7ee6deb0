import type { PlainObject } from '../../value/value.js';
import { ACL_FILE, type Place } from './place.js';
import type { CascadeRules } from './rules.js';
import { ALL, printVerbs } from './verbs.js';
import { findZone } from './worm.js';

const OWNED_BY_CREATOR = new Set(['incoming', 'working', 'staging']);

// Anything else, written as a principal, would be a wildcard or a role and give the folder to other people.
const PLAIN_ADDRESS = /^[^*@]+@[^*]*$/;

/** The `.zddc` that gives a new folder to its creator, where the folder's parent calls for one. */
export function ownership(
  places: readonly Place[],
  email: string,
  rules: CascadeRules,
): PlainObject | undefined {
  const isOwned = places.every(
    (place) => OWNED_BY_CREATOR.has(place.segments.at(-2)?.toLowerCase() ?? '') && !findZone(place, rules),
  );
  if (!isOwned || !PLAIN_ADDRESS.test(email)) return undefined;
  return {
    type: 'write_file',
    path: `/${places[0]!.segments.join('/')}/${ACL_FILE}`,
    content: { created_by: email, acl: { permissions: { [email]: printVerbs(ALL) } } },
  };
}
