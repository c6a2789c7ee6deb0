import type { Value } from '../../value/value.js';
import { optionalList, optionalObject, within } from '../shape.js';
import { EMPTY_LEVEL, type Level, readLevel } from './level.js';

export const ACL_FILE = '.zddc';

export interface Chain {
  /** Level 0 is the root, and level k the folder named by the first k segments. */
  readonly levels: readonly Level[];
  /** Whether the tree is known to hold no ACL at all. */
  readonly isBare: boolean;
}

/** A path with the chain that governs it. */
export interface Place {
  readonly segments: readonly string[];
  readonly chain: Chain;
}

/** Where chains come from when the input has none. */
export interface ChainSource {
  /** Every place that the path stands for (two, if it goes through a link), or why its chain cannot be known. */
  locate(segments: readonly string[]): readonly Place[] | { readonly fault: string };
}

export function splitPath(path: string): string[] {
  return path.split('/').filter((segment) => segment !== '' && segment !== '.');
}

export function isAclFile(segment: string): boolean {
  return segment.length === ACL_FILE.length && segment.toLowerCase() === ACL_FILE;
}

export function readChain(value: Value | undefined, field: string): Chain | undefined {
  const chain = optionalObject(value, field);
  if (!chain) return undefined;
  try {
    const levels = optionalList(chain.levels, 'levels') ?? [];
    return { levels: levels.map(readLevelAt), isBare: chain.has_any_file === false };
  } catch (error) {
    throw within(field, error);
  }
}

function readLevelAt(value: Value, depth: number): Level {
  const field = `levels[${depth}]`;
  const level = optionalObject(value, field);
  try {
    return level ? readLevel(level) : EMPTY_LEVEL;
  } catch (error) {
    throw within(field, error);
  }
}
