import type { TableRow } from '../../decision/router.js';
import type { RuleNode } from '../../rego/check/rule-tree.js';
import type { Snapshot } from '../../state/snapshot.js';
import { VERSION } from '../../value/version.js';
import type { Listing, Overview } from './overview-shape.js';

const MOST_LISTED = 1000;

function listing(names: Iterable<string>): Listing {
  const all = [...new Set(names)];
  return { names: all.slice(0, MOST_LISTED).toSorted(), total: all.length };
}

function isDecision({ rules, isFunction, path }: RuleNode): boolean {
  return (
    rules.length > 0 &&
    !isFunction &&
    path.every((key) => typeof key === 'string' && !key.startsWith('test_'))
  );
}

/** The names of what a snapshot holds. */
export function overviewOf(
  snapshot: Snapshot,
  routes: readonly TableRow[],
  gitRepos: Iterable<string>,
): Overview {
  const { rules, modules, modelPolicies, bundles, data, stored } = snapshot;
  const { cedar, branchPolicy = [] } = modelPolicies.sources;
  const mounted = routes
    .filter(({ path, shadowed_by }) => path !== '/' && !shadowed_by)
    .map(({ path }) => path.slice(1));
  return {
    version: VERSION,
    revision: stored.revision,
    routes: routes.map(({ path, engine, source, shadowed_by }) => ({
      path,
      engine,
      ...(source && { source }),
      ...(shadowed_by && { shadowed_by }),
    })),
    bundles: bundles.map(({ name, manifest }) => ({ name, revision: manifest.revision })),
    paths: listing([
      ...mounted,
      ...rules
        .subtree()
        .filter(isDecision)
        .map(({ path }) => path.join('/')),
    ]),
    modules: listing(modules.keys()),
    model_files: listing([cedar, branchPolicy].flat().map(({ name }) => name)),
    data: listing(Object.keys(data.root)),
    git_repos: listing(gitRepos),
  };
}
