import { isCollection, valuesOf } from '../../rego/runtime/collections.js';
import type { Snapshot } from '../../state/snapshot.js';
import { printJson } from '../../value/print-json.js';
import { RegoMap } from '../../value/rego-map.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import type { Batch } from '../batch.js';
import { Decision, type Question } from '../decision.js';
import type { Path } from '../path.js';
import type { Route } from '../router.js';
import { EventPrinter, type LoggedCaller } from './event.js';
import { LogRules } from './rules.js';

export interface RecentOptions {
  readonly labels: Readonly<Record<string, string>>;
  readonly dropRule: Path;
  readonly maskRule: Path;
}

const CAPACITY = 50;
/** One batch must not push out all else. */
const MOST_OF_A_BATCH = 5;
const LONGEST_TEXT = 16_384;
/** A value weighs this besides its text, so a small one is never among the containers of data that change in place. */
const PART_WEIGHT = 64;

/** A decision as it was made. Nothing in it is large, and nothing is masked yet. */
class Unmasked {
  readonly time = Date.now();
  readonly route: Route;
  readonly caller: LoggedCaller;
  readonly input: Value | undefined;
  readonly decision: Decision | undefined;
  readonly error: unknown;
  readonly omitted: readonly string[] | undefined;

  constructor(
    route: Route,
    { caller, input, inputKey }: Question,
    decision: Decision | undefined,
    error: unknown,
  ) {
    const keepsInput = inputKey === undefined ? isSmall(input) : inputKey.length <= LONGEST_TEXT;
    // A model's decision is a few words about its input.
    const keepsResult = (keepsInput && route.engine.kind === 'model') || isSmall(decision?.result);
    this.route = route;
    // An origin's callback holds on to the whole request.
    const { origin } = caller as LoggedCaller;
    this.caller = origin ? { ...caller, origin: { fields: origin.fields } } : caller;
    this.error = error;
    this.input = keepsInput ? input : undefined;
    this.decision = keepsResult
      ? decision
      : new Decision({ result: undefined, cacheable: true }, route.snapshot, false);
    this.omitted =
      keepsInput && keepsResult ? undefined : [keepsInput ? [] : 'input', keepsResult ? [] : 'result'].flat();
  }
}

/**
 * The last few decisions, for the console. To record one is only to hold on to it: the drop and mask rules of the
 * decision log run when somebody looks, or when the snapshot that they belong to is replaced.
 */
export class RecentDecisions {
  readonly #options: RecentOptions;
  readonly #printer: EventPrinter;
  readonly #ring: Array<Unmasked | Promise<PlainObject | undefined>> = [];
  readonly #countsOfBatches = new WeakMap<Batch, number>();
  #next = 0;
  /** That of every entry that is still unmasked. */
  #snapshot: Snapshot | undefined;

  constructor(options: RecentOptions) {
    this.#options = options;
    this.#printer = new EventPrinter(options.labels);
  }

  /** A failure has no `decision`. */
  record(route: Route, question: Question, decision: Decision | undefined, error?: unknown): void {
    if (question.batch) {
      const count = this.#countsOfBatches.get(question.batch) ?? 0;
      if (count === MOST_OF_A_BATCH) return;
      this.#countsOfBatches.set(question.batch, count + 1);
    }
    if (route.snapshot !== this.#snapshot) {
      this.#maskAll();
      this.#snapshot = route.snapshot;
    }
    this.#ring[this.#next] = new Unmasked(route, question, decision, error);
    this.#next = (this.#next + 1) % CAPACITY;
  }

  /** As events of the decision log, newest first. */
  async events(): Promise<PlainObject[]> {
    this.#maskAll();
    const events = await Promise.all([...this.#ring.slice(this.#next), ...this.#ring.slice(0, this.#next)]);
    return events.filter(isPlainObject).toReversed();
  }

  #maskAll(): void {
    if (!this.#snapshot) return;
    const rules = new LogRules(this.#snapshot, this.#options.dropRule, this.#options.maskRule);
    this.#ring.forEach((entry, at) => {
      // As in the log, an event that may lack its masks is not shown.
      if (entry instanceof Unmasked) this.#ring[at] = this.#mask(entry, rules).catch(() => undefined);
    });
  }

  async #mask(entry: Unmasked, rules: LogRules): Promise<PlainObject | undefined> {
    const { route, caller, input, decision, error, omitted, time } = entry;
    const question = { caller, input };
    const attempt = {
      id: decision?.id ?? '',
      subject: route,
      question,
      started: performance.now(),
      onBehalfOf: undefined,
    };
    const {
      metrics,
      decision_id: id,
      ...rest
    } = JSON.parse(`{${this.#printer.printHead(attempt, decision, error)}}`) as PlainObject;
    const head = { ...rest, ...(id && { decision_id: id }), timestamp: new Date(time).toISOString() };
    const parts = await rules.apply(printJson(head).slice(1, -1), input, decision?.result);
    if (!parts || !omitted) return parts && { ...head, ...parts };
    // A mask of one part may rest on the other, which the rule could not see.
    return rules.isEmpty
      ? { ...head, ...parts, omitted: [...omitted] }
      : { ...head, omitted: ['input', 'result'] };
  }
}

function isSmall(value: Value | undefined): boolean {
  return value === undefined || typeof value === 'boolean' || roomAfter(value, LONGEST_TEXT) >= 0;
}

/** Stops as soon as the room is gone. */
function roomAfter(value: Value, room: number): number {
  room -= PART_WEIGHT;
  if (!isCollection(value)) return room - String(value).length;
  const parts =
    value instanceof RegoMap
      ? value.sortedEntries()
      : isPlainObject(value)
        ? Object.keys(value)
        : valuesOf(value, false);
  for (let at = 0; at < parts.length && room >= 0; at++) {
    const part = parts[at] as Value;
    room = isPlainObject(value)
      ? roomAfter(value[part as string]!, room - (part as string).length)
      : roomAfter(part, room);
  }
  return room;
}
