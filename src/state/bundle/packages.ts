import type { Module } from '../../rego/syntax/ast.js';
import { startsWith } from '../../value/path.js';
import type { Problems } from '../load/problems.js';
import type { Bundle } from './bundle.js';
import { describeRoots } from './roots.js';

/** Each package of a bundle must lie within its roots. */
export function checkPackages({ manifest }: Bundle, modules: readonly Module[], problems: Problems): void {
  if (manifest.isRootless) return;
  for (const module of modules) {
    const { path, location } = module.package;
    if (manifest.roots.some((root) => startsWith(path, root))) continue;
    const message = `manifest roots ${describeRoots(manifest.roots)} do not permit package ${path.join('.')}`;
    problems.add(location.file, message, location.row, location.col);
  }
}
