import { PosternError } from '../value/errors.js';

type GateErrorCode =
  'invalid_parameter' | 'forbidden' | 'not_found' | 'conflict' | 'source_unreadable' | 'policy_failed';

/** A call that has no verdict, and changed nothing. */
export class GateError extends PosternError<GateErrorCode> {}
