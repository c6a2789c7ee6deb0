import type { Answer, Query, Warning } from '../engines/engine.js';
import type { RegoVersion } from '../rego/syntax/ast.js';
import type { Snapshot } from '../state/snapshot.js';
import type { Value } from '../value/value.js';
import type { Batch } from './batch.js';

export interface Question extends Query {
  /** A text that no other input shares, such as the body that it came in. It spares printing the input. */
  readonly inputKey?: string;
  /** The input as JSON on one line, where the caller has that at hand. It spares the log printing it. */
  readonly inputText?: string;
  readonly batch?: Batch;
}

/** Rego to run, such as `x := data.users[_]`. */
export interface AdHocQuestion extends Pick<Query, 'input' | 'caller'> {
  readonly text: string;
  readonly version: RegoVersion;
}

/** An answer, and what it was decided on. */
export class Decision {
  readonly snapshot: Snapshot;
  readonly isCached: boolean;
  /** Names it in the decision log, if there is one. */
  id: string | undefined;
  readonly #answer: Answer;

  constructor(answer: Answer, snapshot: Snapshot, isCached: boolean) {
    this.#answer = answer;
    this.snapshot = snapshot;
    this.isCached = isCached;
  }

  /** `undefined` when the document is undefined. Read it again after any `await`. */
  get result(): Value | undefined {
    // The result may hold large containers of the data, which reading the root brings back to this revision.
    void this.snapshot.data.root;
    return this.#answer.result;
  }

  get isCacheable(): boolean {
    return this.#answer.cacheable;
  }

  get warning(): Warning | undefined {
    return this.#answer.warning;
  }
}
