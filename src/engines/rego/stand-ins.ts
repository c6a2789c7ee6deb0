import type { RuleNode } from '../../rego/check/rule-tree.js';
import type { SourceFile } from '../../rego/syntax/ast.js';
import { quoteJson } from '../../value/print-json.js';

const IDENTIFIER = /^[a-zA-Z_]\w*$/;

/** Whether the source defines nothing at, above or beneath a path. */
function isVacant(root: RuleNode, path: readonly string[]): boolean {
  let node: RuleNode | undefined = root;
  for (const key of path) {
    if (!(node = node.child(key))) return true;
    if (node.rules.length > 0) return false;
  }
  return false;
}

const refOf = ([head, ...keys]: readonly string[]): string =>
  head + keys.map((key) => `[${quoteJson(key)}]`).join('');

/**
 * A module that puts a rule at an entrypoint, if the source has none there. Its body is never run: it only gives
 * the compiler a document of any type. A path of one segment can be no rule.
 */
export function standInFor(root: RuleNode, entrypoint: readonly string[]): SourceFile | undefined {
  const nameAt = entrypoint.findLastIndex((key) => IDENTIFIER.test(key));
  if (nameAt < 1 || !IDENTIFIER.test(entrypoint[0]!) || !isVacant(root, entrypoint)) return undefined;
  const text = `package ${refOf(entrypoint.slice(0, nameAt))}\n${refOf(entrypoint.slice(nameAt))} := input`;
  return { name: `WASM entrypoint ${entrypoint.join('/')}`, text, version: 0 };
}
