import { lookupPath } from '../../value/lookup.js';
import { sorted } from '../../value/sort.js';
import { ValueTable } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import type { Frame } from './frame.js';
import { PrefixTable } from './prefix-table.js';
import type { RuleSelector } from './rule-document.js';

/** A place in the input, or in one of a function's arguments. */
export interface Probe {
  readonly root: 'input' | number;
  readonly path: readonly Value[];
  /** Whether the text there need only start with a guard's value. */
  readonly isPrefix: boolean;
  /** The same for probes that are alike. */
  readonly id: string;
}

/** A rule holds only if the probe finds one of these distinct values. */
export interface Guard {
  readonly probe: Probe;
  readonly values: readonly Value[];
}

interface Positioned {
  readonly position: number;
}

interface Fork<Rule> {
  readonly probe: Probe;
  readonly byValue: ValueTable<Trie<Rule>> | PrefixTable<Trie<Rule>>;
}

interface Trie<Rule> {
  readonly rules: Rule[];
  readonly forks: Fork<Rule>[];
}

/** A rule is filed under each combination of its guards' values. Guards that would pass this are not used. */
const MOST_COMBINATIONS = 256;
const NO_RULES: readonly never[] = [];

/** Finds the rules whose equality and prefix tests an input passes, at a cost that does not grow with their number. */
export class RuleIndex<Rule extends Positioned> implements RuleSelector<Rule> {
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
    trie.forks.push({ probe, byValue: probe.isPrefix ? new PrefixTable() : new ValueTable() });
    forks.set(probe.id, trie.forks.at(-1)!);
  }
  const { byValue } = forks.get(probe.id)!;
  return values.map((value) => {
    const child = byValue.get(value as string) ?? { rules: [], forks: [] };
    byValue.set(value as string, child);
    return child;
  });
}

function collect<Rule extends Positioned>(
  trie: Trie<Rule>,
  frame: Frame,
  args: readonly Value[],
): readonly Rule[] {
  let found: readonly Rule[] = trie.rules;
  let parts: Array<readonly Rule[]> | undefined;
  for (let at = 0; at < trie.forks.length; at++) {
    const more = collectBeyond(trie.forks[at]!, frame, args);
    if (found.length === 0) found = more;
    else if (more.length > 0) (parts ??= [found]).push(more);
  }
  return parts ? merged(parts) : found;
}

function collectBeyond<Rule extends Positioned>(
  { probe, byValue }: Fork<Rule>,
  frame: Frame,
  args: readonly Value[],
): readonly Rule[] {
  const value = lookupPath(probe.root === 'input' ? frame.input : args[probe.root], probe.path);
  if (byValue instanceof PrefixTable)
    return merged(byValue.matching(value).map((child) => collect(child, frame, args)));
  const child = value === undefined ? undefined : byValue.get(value);
  return child ? collect(child, frame, args) : NO_RULES;
}

function merged<Rule extends Positioned>(parts: ReadonlyArray<readonly Rule[]>): readonly Rule[] {
  if (parts.length < 2) return parts[0] ?? NO_RULES;
  const all: Rule[] = [];
  for (const part of parts) for (const rule of part) all.push(rule);
  return sorted(all, (a, b) => a.position - b.position);
}
