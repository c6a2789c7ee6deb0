import type { Answer } from '../../engines/engine.js';
import { CompileError } from '../../rego/errors.js';
import type { Snapshot } from '../../state/snapshot.js';
import { andThen } from '../../value/and-then.js';
import type { PlainObject, Value } from '../../value/value.js';
import { asJson } from '../compare/outcome.js';
import type { Path } from '../path.js';
import { askOwnPolicy, mayBeDefined } from '../own-policy.js';
import { applyMasks } from './mask.js';

type Outcome = PlainObject | undefined;

/** The rules of one snapshot that drop and mask events. */
export class LogRules {
  readonly #snapshot: Snapshot;
  readonly #drop: Path | undefined;
  readonly #mask: Path | undefined;

  constructor(snapshot: Snapshot, drop: Path, mask: Path) {
    this.#snapshot = snapshot;
    this.#drop = mayBeDefined(snapshot, drop) ? drop : undefined;
    this.#mask = mayBeDefined(snapshot, mask) ? mask : undefined;
  }

  get isEmpty(): boolean {
    return !this.#drop && !this.#mask;
  }

  /** What is left to log of the input and the result, or `undefined` if the event is dropped. */
  apply(head: string, input: Value | undefined, result: Value | undefined): Outcome | Promise<Outcome> {
    const parts: PlainObject = {};
    if (input !== undefined) parts.input = input;
    // The rules are to see arrays where the log has them, and no data that a write could change meanwhile.
    if (result !== undefined) parts.result = asJson(result)!;
    const event = Object.assign(JSON.parse(`{${head}}`) as PlainObject, parts);
    return this.#ask(this.#drop, event, (isDropped) =>
      isDropped === true
        ? undefined
        : this.#ask(this.#mask, event, (masks) => (masks === undefined ? parts : applyMasks(parts, masks))),
    );
  }

  #ask(
    path: Path | undefined,
    event: PlainObject,
    proceed: (result: Value | undefined) => Outcome | Promise<Outcome>,
  ): Outcome | Promise<Outcome> {
    if (!path) return proceed(undefined);
    return andThen(askUnlessAbsent(this.#snapshot, path, event), ({ result }) => proceed(result));
  }
}

/** Where one rule gives an object with `mask` but no `drop`, the type checker refuses the other path. */
function askUnlessAbsent(snapshot: Snapshot, path: Path, event: PlainObject): Answer | Promise<Answer> {
  try {
    return askOwnPolicy(snapshot, path, event);
  } catch (error) {
    if (
      error instanceof CompileError &&
      error.problems.every(({ message }) => message.startsWith('undefined ref'))
    )
      return { result: undefined, cacheable: true };
    throw error;
  }
}
