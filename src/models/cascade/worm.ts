import type { Match, Matches } from './matches.js';
import type { Place } from './place.js';
import type { CascadeRules } from './rules.js';
import { CREATE, READ, type Verbs } from './verbs.js';

/** A write-once zone, made by a folder's name, by a `worm` key, or by both. */
interface Zone {
  /** The level of the outermost folder with a WORM name. The chain may stop short of it. */
  readonly mark: number | undefined;
  readonly hasKey: boolean;
}

/** `rules.wormFolders` must be in lower case. */
export function findZone({ segments, chain }: Place, rules: CascadeRules): Zone | undefined {
  const at = segments.findIndex((segment) => rules.wormFolders.includes(segment.toLowerCase()));
  const hasKey = chain.levels.some((level) => level.worm !== undefined);
  return at >= 0 || hasKey ? { mark: at >= 0 ? at + 1 : undefined, hasKey } : undefined;
}

/** The grants that add up inside a zone, for a user whom the cascade does not explicitly deny. */
export function grantsInZone({ mark, hasKey }: Zone, { acl, worm }: Matches): Match[] {
  const grants: Match[] = [];
  const keep = (match: Match | undefined, verbs: Verbs): void => {
    if (match) grants.push({ ...match, verbs: match.verbs & verbs });
  };
  const deepest = acl.at(-1);
  if (mark !== undefined) {
    if (deepest && deepest.level >= mark) keep(deepest, READ | CREATE);
    keep(
      acl.findLast((match) => match.level < mark),
      READ,
    );
  }
  if (hasKey) {
    keep(deepest, READ);
    keep(worm, READ | CREATE);
  }
  return grants;
}
