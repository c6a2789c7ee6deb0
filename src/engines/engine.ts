import type { Caller } from '../models/model.js';
import type { Value } from '../value/value.js';

export interface Query {
  /** Decoded segments under `data`. */
  readonly path: readonly string[];
  readonly input: Value | undefined;
  readonly strictBuiltinErrors: boolean;
  readonly caller: Caller;
}

export interface Warning {
  readonly code: string;
  readonly message: string;
}

export interface Answer {
  /** `undefined` when the document is undefined. */
  readonly result: Value | undefined;
  /** Whether the same query on the same snapshot may be given this answer again. */
  readonly cacheable: boolean;
  readonly warning?: Warning;
}

/** Answers the queries on some paths, from the policies and data of one snapshot. */
export interface Engine {
  readonly kind: 'model' | 'rego' | 'wasm' | 'upstream';
  /** Answers at once where it can, since a promise costs more than most decisions. Fails with a `PosternError`. */
  evaluate(query: Query): Answer | Promise<Answer>;
}
