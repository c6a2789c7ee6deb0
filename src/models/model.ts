import type { PlainObject, Value } from '../value/value.js';

/** Who is asking, as their credential shows. */
export interface Caller {
  /** Absent when the server runs open. */
  readonly actor?: string;
  /** Whether the caller may ask on behalf of another actor. */
  readonly mayDelegate: boolean;
  /** Is told each time that the caller does, so that the log can name both. */
  readonly onDelegation?: (actor: string) => void;
}

export interface ModelContext {
  readonly caller: Caller;
  /** The snapshot's `data` document. */
  readonly data: PlainObject;
}

/** `code` is for programs and `reason` for logs. With the code `invalid_input`, `reason` names the field. */
export type ModelDecision = PlainObject & { allow: boolean; code: string; reason: string };

/** A built-in access model. It answers any input, and denies one of the wrong shape. */
export interface Model {
  readonly path: readonly string[];
  decide(input: Value | undefined, context: ModelContext): ModelDecision;
}
