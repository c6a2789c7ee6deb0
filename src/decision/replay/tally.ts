import { textKey } from '../../value/text-key.js';
import type { PlainObject } from '../../value/value.js';
import { abridge, firstDifference, kindOf, type Outcome } from '../compare/outcome.js';
import { printSegments } from '../log/event.js';
import type { LoggedEvent, SkipReason } from './logged-event.js';

/** Where an event starts. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

/** The flips of one path in one direction. */
export interface Group {
  /** `null` stands for all the paths that came after the limit on groups. */
  readonly path: string | null;
  readonly from: string;
  readonly to: string;
  count: number;
  readonly examples: PlainObject[];
}

const MAX_GROUPS = 1000;
const MAX_EXAMPLES = 3000;
const LONGEST_PATH = 500;

/** What a replay has found so far. Its size does not depend on the length of the log. */
export class Tally {
  unchanged = 0;
  flipped = 0;
  readonly skipped = new Map<SkipReason, { count: number; readonly first: Place }>();
  readonly #examplesPerGroup: number;
  readonly #groups = new Map<string, Group>();
  #examples = 0;

  constructor(examplesPerGroup: number) {
    this.#examplesPerGroup = examplesPerGroup;
  }

  get replayed(): number {
    return this.unchanged + this.flipped;
  }

  get events(): number {
    return [...this.skipped.values()].reduce((sum, { count }) => sum + count, this.replayed);
  }

  /** The largest first. */
  get groups(): Group[] {
    return [...this.#groups.values()].toSorted((a, b) => b.count - a.count);
  }

  addSkip(reason: SkipReason, place: Place): void {
    const known = this.skipped.get(reason);
    if (known) known.count++;
    else this.skipped.set(reason, { count: 1, first: place });
  }

  addFlip(event: LoggedEvent, after: Outcome, place: Place): void {
    const group = this.#groupOf(printSegments(event.query.path) ?? '', kindOf(event), kindOf(after));
    this.flipped++;
    group.count++;
    // However many the others have taken, a group gets its first example.
    const hasRoom = this.#examples < MAX_EXAMPLES || group.examples.length === 0;
    if (group.examples.length >= this.#examplesPerGroup || !hasRoom) return;
    this.#examples++;
    group.examples.push(
      abridge({
        ...place,
        decision_id: event.id,
        path: group.path === null ? printSegments(event.query.path) : undefined,
        input: event.query.input,
        before: event.result,
        after: after.result,
        error: after.error?.message,
        differs_at: firstDifference(event.result, after.result) || undefined,
      }),
    );
  }

  #groupOf(path: string | null, from: string, to: string): Group {
    const key = textKey(JSON.stringify([path, from, to]));
    let group = this.#groups.get(key);
    if (group) return group;
    if (path !== null && (this.#groups.size >= MAX_GROUPS || path.length > LONGEST_PATH))
      return this.#groupOf(null, from, to);
    this.#groups.set(key, (group = { path, from, to, count: 0, examples: [] }));
    return group;
  }
}
