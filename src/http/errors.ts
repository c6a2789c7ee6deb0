import type { FastifyError, FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { EvalError } from '../rego/errors.js';
import { PosternError } from '../value/errors.js';
import type { PlainObject } from '../value/value.js';
import { sendJson } from './reply.js';

/** The codes that reach clients as they are. Any other error is a 500 with the code `internal_error`. */
const STATUS_BY_CODE = {
  invalid_parameter: 400,
  unauthorized: 401,
  forbidden: 403,
  undefined_document: 404,
  not_implemented: 501,
  overloaded: 503,
} as const;

type ApiErrorCode = keyof typeof STATUS_BY_CODE;

export class ApiError extends PosternError<ApiErrorCode> {}

/** Answers with an error in OPA's shape. */
export function sendError(reply: FastifyReply, error: unknown, log: Logger): void {
  const [status, body] = describeError(error) ?? describeFault(error, log);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 503) reply.header('retry-after', '1');
  sendJson(reply.code(status), body, true);
}

function describeError(error: unknown): [number, PlainObject] | undefined {
  if (error instanceof EvalError) {
    const { code, message, location } = error.problem;
    const errors = [{ code, message, ...(location && { location: { ...location } }) }];
    return [500, { code: 'internal_error', message: 'error(s) occurred while evaluating query', errors }];
  }
  if (error instanceof PosternError) {
    const { code, message } = error as PosternError;
    if (Object.hasOwn(STATUS_BY_CODE, code)) return [STATUS_BY_CODE[code as ApiErrorCode], { code, message }];
    return [500, { code: 'internal_error', message }];
  }
  const { statusCode = 500, message = '' } = (error ?? {}) as Partial<FastifyError>;
  return statusCode < 500 ? [400, { code: 'invalid_parameter', message }] : undefined;
}

/** A fault of our own. Its text may hold anything, so only the log gets it. */
function describeFault(error: unknown, log: Logger): [number, PlainObject] {
  log.error({ err: error }, 'Unexpected error.');
  return [500, { code: 'internal_error', message: "unexpected error: see the server's log" }];
}
