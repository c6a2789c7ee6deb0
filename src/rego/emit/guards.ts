import { RegoSet } from '../../value/rego-set.js';
import { fingerprint } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import { constantOf } from '../check/constants.js';
import type { LoweredRule, Term } from '../check/lowered.js';
import { isCollection, valuesOf } from '../runtime/collections.js';
import type { Guard, Probe } from '../runtime/rule-index.js';
import { isEqualityTest } from './calls.js';
import { requiredPrefix } from './prefixes.js';
import { skippableSteps } from './preconditions.js';

type Spot = Pick<Probe, 'root' | 'path'>;

/** The tests of the input and the arguments against constants, which a rule cannot hold without. */
export function findGuards({ branches }: LoweredRule, withPrefixes: boolean = false): Guard[] {
  const [branch, ...otherwise] = branches;
  if (!branch || otherwise.length > 0) return [];
  const finder = new GuardFinder();
  branch.args.forEach((arg, at) => finder.match(arg, { root: at, path: [] }));
  for (const step of skippableSteps(branch.steps)) {
    if (step.modifiers.length > 0) continue;
    if (step.kind === 'unify') finder.equate(step.left, step.right);
    const start = withPrefixes && requiredPrefix(step);
    if (start) finder.requirePrefix(start.text, start.prefix);
    if (step.kind !== 'call' || step.output) continue;
    if (isEqualityTest(step)) finder.equate(step.args[0]!, step.args[1]!);
    if (step.callee.name === 'internal.member_2') finder.requireMember(step.args[0]!, step.args[1]!);
  }
  return [...finder.guards.values()];
}

class GuardFinder {
  readonly guards = new Map<string, Guard>();
  /** The variables that are known to equal a spot in the input or the arguments. */
  readonly #aliases = new Map<string, Spot>();

  equate(a: Term, b: Term): void {
    const [left, right] = [this.#spotOf(a), this.#spotOf(b)];
    if (left) this.match(b, left);
    else if (right) this.match(a, right);
  }

  match(pattern: Term, spot: Spot): void {
    const beneath = (key: Value): Spot => ({ root: spot.root, path: [...spot.path, key] });
    if (pattern.kind === 'constant') this.#require(spot, [pattern.value]);
    else if (pattern.kind === 'variable') this.#aliases.set(pattern.name, spot);
    else if (pattern.kind === 'array') pattern.items.forEach((item, at) => this.match(item, beneath(at)));
    else if (pattern.kind === 'object' && pattern.entries.every(([key]) => key.kind === 'constant')) {
      // A literal may repeat a key, and then the last one counts.
      const entries = new Map(
        pattern.entries.map(([key, item]) => [fingerprint(constantOf(key)!), [key, item] as const]),
      );
      for (const [key, item] of entries.values()) this.match(item, beneath(constantOf(key)!));
    }
  }

  requireMember(item: Term, collection: Term): void {
    const spot = this.#spotOf(item);
    const constant = spot && constantOf(collection);
    if (!spot || constant === undefined) return;
    const members = RegoSet.from(valuesOf(constant, false)).unorderedItems();
    if (!members.some(isCollection)) this.#require(spot, members);
  }

  requirePrefix(text: Term, prefix: string): void {
    const spot = this.#spotOf(text);
    if (spot) this.#require(spot, [prefix], true);
  }

  #require({ root, path }: Spot, values: readonly Value[], isPrefix: boolean = false): void {
    const id = fingerprint([isPrefix, root, ...path]);
    if (!this.guards.has(id)) this.guards.set(id, { probe: { root, path, isPrefix, id }, values });
  }

  #spotOf(term: Term): Spot | undefined {
    if (term.kind === 'variable') return this.#aliases.get(term.name);
    if (term.kind !== 'ref' || term.head === 'data') return undefined;
    const start =
      term.head === 'input' ? ({ root: 'input', path: [] } as const) : this.#aliases.get(term.head.name);
    const keys = term.path.map((key) => constantOf(key));
    return start && !keys.includes(undefined)
      ? { root: start.root, path: [...start.path, ...(keys as Value[])] }
      : undefined;
  }
}
