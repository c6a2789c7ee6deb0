import { lookupPath } from '../../value/lookup.js';
import { printJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';

/** A case of a parameterised test, or a group of cases. */
export interface Case {
  failed: boolean;
  readonly cases: Map<string, Case>;
}

/** Each of `paths` was begun as a case. It passed if the test's document has `true` there. */
export function judgeCases(paths: ReadonlyArray<readonly Value[]>, document: Value | undefined): Case {
  const root: Case = { failed: false, cases: new Map() };
  for (const path of paths) {
    const failed = lookupPath(document, path) !== true;
    let group = root;
    root.failed ||= failed;
    for (const key of path) {
      const name = typeof key === 'string' ? key : printJson(key);
      if (!group.cases.has(name)) group.cases.set(name, { failed: false, cases: new Map() });
      group = group.cases.get(name)!;
      group.failed ||= failed;
    }
  }
  return root;
}

export function sortedCases(cases: ReadonlyMap<string, Case> | undefined): Array<[string, Case]> {
  return [...(cases ?? [])].toSorted(([a], [b]) => (a < b ? -1 : 1));
}
