import { askOwnPolicy } from '../decision/own-policy.js';
import type { Path } from '../decision/path.js';
import type { Answer } from '../engines/engine.js';
import type { Caller } from '../models/model.js';
import type { Snapshot } from '../state/snapshot.js';
import { andThen } from '../value/and-then.js';
import { PosternError } from '../value/errors.js';
import { isPlainObject, type PlainObject } from '../value/value.js';
import { AccessError } from './credential.js';

/** Only this file can put it on a caller, and it stays on a copy, such as the decision log makes. */
const ADMITTED_TO = Symbol('admitted to');

type Admitted = Caller & { readonly [ADMITTED_TO]?: string };

/** The rule that `--authorization=basic` asks about each request. */
export class SystemAuthz {
  readonly #path: Path;

  constructor(path: Path) {
    this.#path = path;
  }

  /** Fails unless the rule allows the request. The caller that it gives stands for that request and its action. */
  admit(input: PlainObject, caller: Caller, action: string, snapshot: Snapshot): Caller | Promise<Caller> {
    return andThen(askOwnPolicy(snapshot, this.#path, input), (answer): Admitted => {
      requireAllowed(answer);
      return { ...caller, [ADMITTED_TO]: action };
    });
  }

  /** Whether this caller came from `admit`, for this kind of write. */
  hasAdmitted(caller: Admitted, action: string): boolean {
    return caller[ADMITTED_TO] === action;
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
