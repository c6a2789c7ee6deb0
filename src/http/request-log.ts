import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Caller } from '../models/model.js';
import { clientAddressOf } from './address.js';
import type { ApiSettings } from './settings.js';
import { splitTarget } from './target.js';

type LoggedRequest = Pick<FastifyRequest, 'id' | 'socket' | 'method' | 'url'> & {
  caller: Caller | undefined;
};

export type LogReply = (request: LoggedRequest, status: number, bytes: number, milliseconds: number) => void;

/** Logs a reply under OPA's field names, unless the level hides it. The query is left out, since it may hold input. */
export function replyLogger(log: Logger, level: ApiSettings['requestLogLevel']): LogReply | undefined {
  if (level === 'off' || !log.isLevelEnabled(level)) return undefined;
  return (request, status, bytes, milliseconds) => {
    const entry = {
      req_id: Number(request.id),
      client_addr: clientAddressOf(request.socket),
      actor: request.caller?.actor,
      req_method: request.method,
      req_path: splitTarget(request.url).path,
      resp_status: status,
      resp_bytes: bytes,
      resp_duration: Math.round(milliseconds * 1000) / 1000,
    };
    log[level](entry, 'Sent response.');
  };
}

export function logRequests(app: FastifyInstance, log: Logger, level: ApiSettings['requestLogLevel']): void {
  const logReply = replyLogger(log, level);
  if (!logReply) return;
  app.addHook('onResponse', (request, reply, done) => {
    logReply(request, reply.statusCode, Number(reply.getHeader('content-length') ?? 0), reply.elapsedTime);
    done();
  });
}
