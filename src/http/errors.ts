import type { FastifyError, FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { EvalError, type Problem } from '../rego/errors.js';
import { WriteError } from '../state/writes/write-error.js';
import { PosternError } from '../value/errors.js';
import type { PlainObject, Value } from '../value/value.js';
import { sendJson } from './reply.js';

/** The codes that reach clients as they are. Any other error is a 500 with the code `internal_error`. */
const STATUS_BY_CODE = {
  invalid_parameter: 400,
  invalid_operation: 400,
  unauthorized: 401,
  forbidden: 403,
  undefined_document: 404,
  resource_not_found: 404,
  resource_conflict: 404,
  not_found: 404,
  conflict: 409,
  too_many_requests: 429,
  internal_error: 500,
  not_implemented: 501,
  overloaded: 503,
  store_unavailable: 503,
  store_corrupt: 503,
  store_too_new: 503,
  revision_not_reached: 503,
  replica_stale: 503,
} as const;

type ApiErrorCode = keyof typeof STATUS_BY_CODE;

export class ApiError extends PosternError<ApiErrorCode> {
  /** For the `errors` list of the reply. */
  readonly problems: readonly Problem<string>[];

  constructor(code: ApiErrorCode, message: string, problems: readonly Problem<string>[] = []) {
    super(code, message);
    this.problems = problems;
  }
}

export interface Failure {
  readonly status: number;
  readonly body: { code: string; message: string; errors?: PlainObject[] };
}

/** Answers with an error in OPA's shape, or in the one that `shape` makes of it. */
export function sendError(
  reply: FastifyReply,
  error: unknown,
  log: Logger,
  shape: (body: Failure['body']) => Value = (body) => body,
): void {
  const { status, body } = describeError(error, log);
  sendJson(reply.code(status).headers(headersOfFailure(status)), shape(body), true);
}

export function headersOfFailure(status: number): Record<string, string> {
  if (status === 401) return { 'www-authenticate': 'Bearer' };
  return status === 429 || status === 503 ? { 'retry-after': '1' } : {};
}

export function describeError(error: unknown, log: Logger): Failure {
  if (error instanceof EvalError)
    return failure('internal_error', 'error(s) occurred while evaluating query', [error.problem]);
  if (error instanceof PosternError) {
    const { code, message } = error as PosternError;
    const problems = error instanceof ApiError || error instanceof WriteError ? error.problems : [];
    return failure(
      Object.hasOwn(STATUS_BY_CODE, code) ? (code as ApiErrorCode) : 'internal_error',
      message,
      problems,
    );
  }
  const { statusCode = 500, message = '' } = (error ?? {}) as Partial<FastifyError>;
  if (statusCode < 500) return failure('invalid_parameter', message);
  // A fault of our own. Its text may hold anything, so only the log gets it.
  log.error({ err: error }, 'Unexpected error.');
  return failure('internal_error', "unexpected error: see the server's log");
}

function failure(code: ApiErrorCode, message: string, problems: readonly Problem<string>[] = []): Failure {
  const errors = problems.map(describeEntry);
  return { status: STATUS_BY_CODE[code], body: { code, message, ...(errors.length > 0 && { errors }) } };
}

function describeEntry({ code, message, location: at }: Problem<string>): PlainObject {
  return { code, message, ...(at && { location: { file: at.file, row: at.row, col: at.col } }) };
}
