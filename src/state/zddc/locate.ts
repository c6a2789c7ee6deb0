import { EMPTY_LEVEL, type Level } from '../../models/cascade/level.js';
import { type ChainSource, isAclFile, type Place } from '../../models/cascade/place.js';
import { childOf, type Folder } from './folder.js';

type Located = ReturnType<ChainSource['locate']>;

/**
 * The chain along a path and, where it goes through a link, also the chain of the place that it really names:
 * a link must get around the ACLs of neither.
 */
export function locate(root: Folder, segments: readonly string[], isBare: boolean): Located {
  const named = walk(root, segments);
  if ('fault' in named) return named;
  const place: Place = { segments, chain: { levels: named.levels, isBare } };
  if (!named.realSegments) return [place];
  const real = walk(root, named.realSegments);
  if ('fault' in real) return real;
  return [place, { segments: named.realSegments, chain: { levels: real.levels, isBare } }];
}

interface Walk {
  readonly levels: Level[];
  readonly realSegments: string[] | undefined;
}

function walk(root: Folder, segments: readonly string[]): Walk | { readonly fault: string } {
  const levels: Level[] = [];
  let realSegments: string[] | undefined;
  let folder: Folder | undefined = root;
  let endsChain = false;
  for (let at = 0; ; at++) {
    const acl = folder?.listing.acl;
    if (acl && 'fault' in acl) return acl;
    const segment = segments[at];
    // The last segment is a level only if it is a folder, and nothing under the name `.zddc` is one.
    if (!endsChain && (folder || segment !== undefined)) levels.push(acl?.level ?? EMPTY_LEVEL);
    if (segment === undefined) return { levels, realSegments };
    endsChain ||= isAclFile(segment);

    const child = childOf(folder, segment);
    if (!child || 'listing' in child) {
      folder = child;
      realSegments?.push(segment);
    } else if (child.target) {
      folder = folderAt(root, child.target);
      realSegments = [...child.target];
    } else {
      return { fault: `the link /${segments.slice(0, at + 1).join('/')} does not lead into the tree` };
    }
  }
}

function folderAt(root: Folder, segments: readonly string[]): Folder | undefined {
  return segments.reduce((folder: Folder | undefined, segment) => {
    const child = childOf(folder, segment);
    return child && 'listing' in child ? child : undefined;
  }, root);
}
