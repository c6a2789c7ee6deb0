import type { Query } from '../../engines/engine.js';
import { JsonError, parseJson } from '../../value/parse-json.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';

/** Why an event may not be replayed. */
export const SKIP_REASONS = {
  masked: 'a mask or a size limit changed its input or result',
  nondeterministic: 'the old or the new policy used the clock, randomness or the network',
  ad_hoc: 'it was an ad-hoc query',
  failed: 'the logged decision was an error, or came from the fail mode',
  upstream: 'another server decided it',
  stored: 'a merge gate or repository roles decided it, which are not in policy files',
  unreadable: 'it is cut off, too long, or not a valid event',
};

export type SkipReason = keyof typeof SKIP_REASONS;

export interface LoggedEvent {
  readonly id: string | undefined;
  readonly query: Query;
  readonly result: Value | undefined;
}

/** Inputs may be nested as deeply as a server was set to allow, but not so deeply as to exhaust the stack. */
const MAX_DEPTH = 2000;

/** Reads one object of Postern's log or of OPA's. Gives `undefined` for one that does not record a decision. */
export function readEvent(text: string): LoggedEvent | SkipReason | undefined {
  try {
    const fields = parseJson(text, MAX_DEPTH) as PlainObject;
    return isEvent(fields) ? (obstacleIn(fields) ?? eventOf(fields)) : undefined;
  } catch (error) {
    if (error instanceof JsonError) return 'unreadable';
    throw error;
  }
}

/** Other lines of a server's log also have a `path` or a `decision_id`, but each has a message of its own. */
function isEvent(fields: PlainObject): boolean {
  if (fields.type === 'openpolicyagent.org/decision_logs') return true;
  if ('msg' in fields) return fields.msg === 'Decision Log';
  if ('decision_id' in fields) return 'path' in fields || 'query' in fields || 'labels' in fields;
  return 'path' in fields && ('input' in fields || 'result' in fields);
}

function obstacleIn(fields: PlainObject): SkipReason | undefined {
  const { query, engine, path, error, warning, erased, masked } = fields;
  const warningCode = isPlainObject(warning) ? warning.code : undefined;
  if (query) return 'ad_hoc';
  if (error || warningCode === 'failed_open' || warningCode === 'failed_closed') return 'failed';
  if (engine === 'upstream') return 'upstream';
  if (engine === 'gate' || (engine === 'model' && typeof path === 'string' && path.startsWith('docstore/')))
    return 'stored';
  if ([erased, masked].flat().some(isOfDecision)) return 'masked';
  return fields.nondeterministic === true || hasRecordedCalls(fields) ? 'nondeterministic' : undefined;
}

function isOfDecision(pointer: Value | undefined): boolean {
  return typeof pointer === 'string' && !pointer.startsWith('/request_context');
}

/** OPA can record what its non-deterministic built-ins gave. */
function hasRecordedCalls({ nd_builtin_cache: calls }: PlainObject): boolean {
  return isPlainObject(calls) && Object.keys(calls).length > 0;
}

function eventOf(fields: PlainObject): LoggedEvent | SkipReason {
  const { decision_id: id, path = '', input, result, actor, delegate } = fields;
  if (typeof path !== 'string') return 'unreadable';
  const caller =
    typeof actor === 'string' ? { actor, mayDelegate: delegate !== undefined } : { mayDelegate: true };
  const query = {
    path: path.split('/').filter(Boolean).map(decodeSegment),
    input,
    caller,
    strictBuiltinErrors: fields.strict_builtin_errors === true,
  };
  return { id: typeof id === 'string' ? id : undefined, query, result };
}

function decodeSegment(segment: string): string {
  try {
    return segment.includes('%') ? decodeURIComponent(segment) : segment;
  } catch {
    return segment;
  }
}
