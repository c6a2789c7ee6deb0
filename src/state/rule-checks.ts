import type { RuleNode } from '../rego/check/rule-tree.js';
import type { Problem } from '../rego/errors.js';
import type { Module } from '../rego/syntax/ast.js';
import { ownValue } from '../value/object.js';
import { isPlainObject, type Value } from '../value/value.js';
import type { Bundle } from './bundle/bundle.js';
import { describeRoots, startsWith } from './bundle/roots.js';
import type { Problems } from './load/problems.js';

/** The rules that stand at a place where there is data, or beneath data that is not an object. */
export function findDataConflicts(node: RuleNode, data: Value): Problem[] {
  const rule = node.rules[0];
  if (rule) {
    const { file, row, col } = rule.source.location;
    const message = `conflicting rule for data path ${node.path.join('/')} found`;
    return [{ code: 'rego_compile_error', message, location: { file, row, col } }];
  }
  return node.children().flatMap((child) => {
    if (typeof child.key !== 'string') return [];
    const inner = isPlainObject(data) ? ownValue(data, child.key) : data;
    return inner === undefined ? [] : findDataConflicts(child, inner);
  });
}

/** Each package of a bundle must lie within its roots. */
export function checkPackages(bundle: Bundle, modules: readonly Module[], problems: Problems): void {
  const { roots } = bundle.manifest;
  if (bundle.manifest.isRootless) return;
  for (const {
    source,
    package: { path, location },
  } of modules) {
    if (roots.some((root) => startsWith(path, root))) continue;
    const message = `manifest roots ${describeRoots(roots)} do not permit package ${path.join('.')}`;
    problems.add(source.name, message, location.row, location.col);
  }
}
