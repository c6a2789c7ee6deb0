import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { clientAddressOf } from './address.js';
import type { ApiSettings } from './settings.js';
import { splitTarget } from './target.js';

/** Logs each reply under OPA's field names. The query is left out, since it may hold input. */
export function logRequests(app: FastifyInstance, log: Logger, level: ApiSettings['requestLogLevel']): void {
  if (level === 'off' || !log.isLevelEnabled(level)) return;
  app.addHook('onResponse', (request, reply, done) => {
    const entry = {
      req_id: Number(request.id),
      client_addr: clientAddressOf(request.socket),
      actor: request.caller?.actor,
      req_method: request.method,
      req_path: splitTarget(request.url).path,
      resp_status: reply.statusCode,
      resp_bytes: Number(reply.getHeader('content-length') ?? 0),
      resp_duration: Math.round(reply.elapsedTime * 1000) / 1000,
    };
    log[level](entry, 'Sent response.');
    done();
  });
}
