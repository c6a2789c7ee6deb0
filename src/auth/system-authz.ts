import { closestAbove, type Path } from '../decision/path.js';
import type { Answer } from '../engines/engine.js';
import type { Caller } from '../models/model.js';
import type { Snapshot } from '../state/snapshot.js';
import { PosternError } from '../value/errors.js';
import { isPlainObject, type PlainObject } from '../value/value.js';
import { AccessError } from './credential.js';

/** The rule that `--authorization=basic` asks about each request. */
export class SystemAuthz {
  readonly #path: Path;
  readonly #admitted = new WeakMap<Caller, string | undefined>();

  constructor(path: Path) {
    this.#path = path;
  }

  /**
   * Fails unless the rule allows the request. The caller that it gives stands for this one request and its action.
   * It goes around `decide()`, so that no upstream server, cache or fail mode has a say.
   */
  admit(
    input: PlainObject,
    caller: Caller,
    action: string | undefined,
    snapshot: Snapshot,
  ): Caller | Promise<Caller> {
    const engine = closestAbove(snapshot.wasm, this.#path)?.engine ?? snapshot.rego;
    const answer = engine.evaluate({ path: this.#path, input, strictBuiltinErrors: false, caller });
    const conclude = (given: Answer): Caller => {
      requireAllowed(given);
      const admitted = { ...caller };
      if (action !== 'read') this.#admitted.set(admitted, action);
      return admitted;
    };
    return answer instanceof Promise ? answer.then(conclude) : conclude(answer);
  }

  /** Whether this caller came from `admit`, for this kind of write. */
  hasAdmitted(caller: Caller, action: string): boolean {
    return this.#admitted.get(caller) === action;
  }
}

function requireAllowed({ result }: Answer): void {
  if (result === undefined)
    throw new PosternError('internal_error', 'authorization policy missing or undefined');
  const { allowed, reason } = isPlainObject(result) ? result : { allowed: result, reason: undefined };
  if (allowed === true) return;
  if (allowed === undefined) throw new PosternError('internal_error', 'document missing or undefined');
  throw new AccessError(
    'unauthorized',
    typeof reason === 'string' ? reason : 'request rejected by administrative policy',
  );
}
