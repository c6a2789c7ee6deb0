import { Decision } from '../../decision/decision.js';
import { objectGet } from '../../value/object.js';
import { isObject, type RegoObject, type Value } from '../../value/value.js';
import type { Failure } from '../errors.js';

type Verdict = { decision: boolean; context?: RegoObject };

/** Only `true`, or an object whose `allow` is `true`, permits. */
export function verdictOf(outcome: Decision | Failure): Verdict {
  if (!(outcome instanceof Decision))
    return {
      decision: false,
      context: { error: { status: outcome.status, message: messageFor(outcome.body) } },
    };
  const verdict = readResult(outcome.result);
  // A fail-mode answer must not pass for an ordinary one.
  return outcome.warning ? { context: { warning: { ...outcome.warning } }, ...verdict } : verdict;
}

/** AuthZEN's errors are one string. */
export function messageFor({ message, errors = [] }: Failure['body']): string {
  return [message, ...errors.map((entry) => entry.message)].join(': ');
}

function readResult(result: Value | undefined): Verdict {
  if (!isObject(result)) return { decision: result === true };
  const allow = objectGet(result, 'allow');
  const context = objectGet(result, 'context') ?? undefined;
  if (context === undefined) return { decision: allow === true };
  // A context may hold the conditions of a permit, so one that cannot be sent voids it.
  return typeof allow === 'boolean' && isObject(context) ? { decision: allow, context } : { decision: false };
}
