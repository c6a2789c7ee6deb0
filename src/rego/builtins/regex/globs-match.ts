import type { BuiltinContext } from '../../runtime/context.js';
import { beyondLimit } from '../beyond-limit.js';
import { parseTerms, type Term } from './glob-terms.js';

// OPA's answer is not quite whether some text matches both patterns: a repetition may swallow terms of
// the other pattern, but a starred term is never simply skipped. This gives the same answers.

/** What is left of a pattern. */
interface Rest {
  readonly terms: readonly Term[];
  readonly at: number;
}

/** Each repetition is a level of recursion. */
const MAX_REPETITIONS = 1000;

export function globsMatch(context: BuiltinContext, first: string, second: string): boolean {
  context.spend(4 * (first.length + second.length));
  const [a, b] = [parseTerms(first), parseTerms(second)];
  if ([...a, ...b].filter(({ repeat }) => repeat).length > MAX_REPETITIONS) {
    throw beyondLimit(`the patterns have more than ${MAX_REPETITIONS} repetitions`);
  }
  const search = new Search(context, a);
  return search.dropCommonEnd(a, b) && search.meet({ terms: a, at: 0 }, { terms: b, at: 0 });
}

function after({ terms, at }: Rest): Rest {
  return { terms, at: at + 1 };
}

function head({ terms, at }: Rest): Term | undefined {
  return terms[at];
}

function isSingle(term: Term | undefined): term is Term {
  return term !== undefined && term.repeat === undefined;
}

class Search {
  readonly #context: BuiltinContext;
  readonly #firstTerms: readonly Term[];
  readonly #tried = new Set<string>();

  constructor(context: BuiltinContext, firstTerms: readonly Term[]) {
    this.#context = context;
    this.#firstTerms = firstTerms;
  }

  /** Checks the single terms at the end of both patterns, and removes all but one pair of them. */
  dropCommonEnd(a: Term[], b: Term[]): boolean {
    let count = 0;
    for (; isSingle(a.at(-1 - count)) && isSingle(b.at(-1 - count)); count++) {
      if (!this.#overlap(a.at(-1 - count), b.at(-1 - count))) return false;
    }
    let common = 0;
    while (isSingle(a[common]) && isSingle(b[common])) common++;
    const dropped = Math.min(count, Math.min(a.length, b.length) - Math.max(0, common - 1)) - 1;
    for (const terms of [a, b]) terms.length -= Math.max(0, dropped);
    return true;
  }

  meet(left: Rest, right: Rest): boolean {
    const state = `${left.terms === this.#firstTerms} ${left.at} ${right.at}`;
    if (this.#tried.has(state)) return false;
    this.#tried.add(state);
    let [a, b] = [left, right];
    for (; isSingle(head(a)) && isSingle(head(b)); [a, b] = [after(a), after(b)]) {
      if (!this.#overlap(head(a), head(b))) return false;
    }
    if (head(a) === undefined || head(b) === undefined) return head(a) === head(b);
    const [repeated, other] = isSingle(head(a)) ? [b, a] : [a, b];
    if (head(repeated)!.repeat === '*') return this.#swallow(repeated, other);
    if (!this.#overlap(head(a), head(b))) return false;
    return (
      this.#swallow(repeated, after(other)) || (!isSingle(head(other)) && this.meet(after(repeated), other))
    );
  }

  /** Lets the first term of `repeated` take any number of terms from `other`. */
  #swallow(repeated: Rest, other: Rest): boolean {
    const following = after(repeated);
    for (let rest = other; head(rest) !== undefined; rest = after(rest)) {
      if (this.#overlap(head(following), head(rest)) && this.meet(following, rest)) return true;
      if (!this.#overlap(head(repeated), head(rest))) return false;
    }
    return head(following) === undefined;
  }

  #overlap(a: Term | undefined, b: Term | undefined): boolean {
    if (a === undefined || b === undefined) return false;
    this.#context.spend(1 + a.ranges.length * b.ranges.length);
    if (a.isAny || b.isAny) return true;
    return a.ranges.some(([lowA, highA]) => b.ranges.some(([lowB, highB]) => lowA <= highB && lowB <= highA));
  }
}
