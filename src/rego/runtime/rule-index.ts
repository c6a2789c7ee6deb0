import { lookupPath } from '../../value/lookup.js';
import { ValueTable } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import type { Frame } from './frame.js';
import type { RuleSelector } from './rule-document.js';

/** A place in the input, or in one of a function's arguments. */
export interface Probe {
  readonly root: 'input' | number;
  readonly path: readonly Value[];
  /** The same for probes of the same place. */
  readonly id: string;
}

/** A rule holds only if the probe finds one of these distinct values. */
export interface Guard {
  readonly probe: Probe;
  readonly values: readonly Value[];
}

interface Fork<Rule> {
  readonly probe: Probe;
  readonly byValue: ValueTable<Trie<Rule>>;
}

interface Trie<Rule> {
  readonly rules: Rule[];
  readonly forks: Fork<Rule>[];
}

/** A rule is filed under each combination of its guards' values. Guards that would pass this are not used. */
const MOST_COMBINATIONS = 256;
const NO_RULES: readonly never[] = [];

/** Finds the rules whose equality tests an input passes, at a cost that does not grow with their number. */
export class RuleIndex<Rule extends { readonly position: number }> implements RuleSelector<Rule> {
  readonly #root: Trie<Rule> = { rules: [], forks: [] };

  constructor(entries: ReadonlyArray<readonly [Rule, readonly Guard[]]>) {
    const popularity = new Map<string, number>();
    for (const [, guards] of entries)
      for (const { probe } of guards) popularity.set(probe.id, (popularity.get(probe.id) ?? 0) + 1);
    const byPopularity = ({ probe: a }: Guard, { probe: b }: Guard): number =>
      popularity.get(b.id)! - popularity.get(a.id)! || (a.id < b.id ? -1 : 1);
    const forksById = new Map<Trie<Rule>, Map<string, Fork<Rule>>>();
    for (const [rule, guards] of entries) {
      let tries = [this.#root];
      for (const guard of guards.toSorted(byPopularity)) {
        if (tries.length > 1 && tries.length * guard.values.length > MOST_COMBINATIONS) continue;
        tries = tries.flatMap((trie) => descend(trie, guard, forksById));
      }
      for (const trie of tries) trie.rules.push(rule);
    }
  }

  select(frame: Frame, args: readonly Value[]): readonly Rule[] {
    return collect(this.#root, frame, args);
  }
}

function descend<Rule>(
  trie: Trie<Rule>,
  { probe, values }: Guard,
  forksById: Map<Trie<Rule>, Map<string, Fork<Rule>>>,
): Trie<Rule>[] {
  const forks = forksById.get(trie) ?? new Map<string, Fork<Rule>>();
  forksById.set(trie, forks);
  if (!forks.has(probe.id)) {
    trie.forks.push({ probe, byValue: new ValueTable() });
    forks.set(probe.id, trie.forks.at(-1)!);
  }
  const { byValue } = forks.get(probe.id)!;
  return values.map((value) => {
    const child = byValue.get(value) ?? { rules: [], forks: [] };
    byValue.set(value, child);
    return child;
  });
}

function collect<Rule extends { readonly position: number }>(
  trie: Trie<Rule>,
  frame: Frame,
  args: readonly Value[],
): readonly Rule[] {
  let found: readonly Rule[] = trie.rules;
  let isSorted = true;
  for (let at = 0; at < trie.forks.length; at++) {
    const { probe, byValue } = trie.forks[at]!;
    const value = lookupPath(probe.root === 'input' ? frame.input : args[probe.root], probe.path);
    const child = value === undefined ? undefined : byValue.get(value);
    const more = child ? collect(child, frame, args) : NO_RULES;
    if (found.length === 0) found = more;
    else if (more.length > 0) {
      if (isSorted) found = [...found];
      isSorted = false;
      for (const rule of more) (found as Rule[]).push(rule);
    }
  }
  return isSorted ? found : found.toSorted((a, b) => a.position - b.position);
}
