import { parseError } from './cursor.js';
import { childrenOf, type SyntaxNode } from './nodes.js';

/** Operators and calls in a row make a tree as deep as brackets do, and the compiler recurses through it. */
const MAX_TREE_DEPTH = 1000;

/** `length` is that of the source of `roots`: short text cannot be deep, and is not walked. */
export function checkDepth(length: number, roots: () => readonly SyntaxNode[]): void {
  if (length < MAX_TREE_DEPTH) return;
  let level = roots();
  for (let depth = 0; level.length > 0; depth++) {
    if (depth === MAX_TREE_DEPTH)
      throw parseError(`expression is deeper than ${MAX_TREE_DEPTH} levels`, level[0]!.location);
    level = level.flatMap(childrenOf);
  }
}
