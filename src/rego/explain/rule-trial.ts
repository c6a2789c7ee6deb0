import { equal } from '../../value/compare.js';
import type { Value } from '../../value/value.js';
import type { LoweredBranch, LoweredRule, Term } from '../check/lowered.js';
import { isMatchable } from '../check/unification.js';
import { abbreviate, shorten } from './abbreviate.js';
import { explainFailure, explainSolution, type Verdict } from './expressions.js';
import type { Finding } from './finding.js';
import type { Inquiry, Site, Topic } from './inquiry.js';
import { quote, spanOf } from './quote.js';
import { type Attempt, Search, type Trail, valuesOfTerm } from './search.js';

const MOST_SOLUTIONS = 10;

/** One rule, tried branch by branch until one holds. */
export class RuleTrial {
  readonly #inquiry: Inquiry;
  readonly #rule: LoweredRule;
  readonly #topic: Topic;
  readonly #trails: Trail[] = [];

  constructor(inquiry: Inquiry, rule: LoweredRule, topic: Topic) {
    this.#inquiry = inquiry;
    this.#rule = rule;
    this.#topic = topic;
    const { node, args, frame } = topic;
    const prefix = rule.path.slice(node.path.length);
    if (prefix.some((key, at) => at < args.length && !equal(key, args[at]!))) return;
    const most = inquiry.linker.isPartial(node) ? MOST_SOLUTIONS + 1 : 1;
    const scope = { frame, bindings: new Map<string, Value>() };
    for (const branch of rule.branches) {
      const given = this.#givenTo(branch, args.slice(prefix.length));
      this.#trails.push(new Search(inquiry.linker, branch.steps, scope, { given, most }).run(scope));
      if (this.holds || this.#trails.at(-1)!.blocked) break;
    }
  }

  get holds(): boolean {
    return Boolean(this.#trails.at(-1)?.solutions.length);
  }

  /** A finding for each branch that failed, and for each solution of the one that held. */
  explain(): Finding[] {
    return this.#trails.flatMap((trail, at) => {
      const { source, module } = this.#rule;
      const site: Site = { inquiry: this.#inquiry, source: module.source, branch: source.branches[at]! };
      const branch = this.#rule.branches[at]!;
      if (trail.solutions.length > 0) return this.#explainSolutions(site, branch, trail.solutions);
      // A rule that adds some other key has no bearing on the one that is looked up.
      if (!trail.furthest && !trail.blocked && source.form !== 'function') return [];
      const mismatch: Verdict = { outcome: 'failed', note: 'the arguments do not match', because: [] };
      return this.#inquiry.findEach([trail], () =>
        this.#findingOf(site, explainFailure(site, branch.steps, trail) ?? mismatch),
      );
    });
  }

  #givenTo(branch: LoweredBranch, args: readonly Value[]): Array<readonly [Term, Value]> {
    const { form } = this.#rule.source;
    if (form === 'function') return branch.args.map((pattern, at) => [pattern, args[at]!]);
    const head = form === 'multi' ? [...branch.keys, branch.value] : branch.keys;
    const pairs = head.slice(0, args.length).map((key, at) => [key, args[at]!] as const);
    return pairs.filter(([key]) => isMatchable(key, new Set()));
  }

  #explainSolutions(site: Site, branch: LoweredBranch, solutions: readonly Attempt[]): Finding[] {
    const byValue = new Map<string, Attempt>();
    for (const solution of solutions.slice(0, MOST_SOLUTIONS)) {
      const value = this.#describeValue(branch, solution);
      if (!byValue.has(value)) byValue.set(value, solution);
    }
    const findings = this.#inquiry.findEach(byValue, ([value, solution]) => ({
      ...this.#findingOf(site, explainSolution(site, branch.steps, solution)),
      value,
    }));
    const last = findings.at(-1);
    if (last && solutions.length > MOST_SOLUTIONS) last.note = 'it holds in more ways than are shown';
    return findings;
  }

  /** `key: value`, if the head has keys of its own. */
  #describeValue({ keys, value }: LoweredBranch, { bindings }: Attempt): string {
    const scope = { frame: this.#topic.frame, bindings };
    const parts = [...keys, value].map((term) =>
      abbreviate(valuesOfTerm(this.#inquiry.linker, term, scope)?.[0]),
    );
    return shorten(parts.join(': '));
  }

  #findingOf({ source, branch }: Site, { outcome, note, because }: Verdict): Finding {
    const head = quote(source, branch.head);
    const isDefault = this.#rule.source.isDefault && !head.startsWith('default ');
    return {
      kind: 'rule',
      outcome,
      text: isDefault ? `default ${head}` : head,
      location: spanOf(source, branch.head),
      ...(note && { note }),
      ...(because.length > 0 && { because }),
    };
  }
}
