import sensible from '@fastify/sensible';
import fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { guardRoutes } from './access.js';
import { explainBodyError, readBodiesAsText } from './body.js';
import { sendError } from './errors.js';
import { boundBytesInFlight } from './in-flight.js';
import { observeRoutes } from './observe.js';
import { compressionOf } from './reply.js';
import { logRequests } from './request-log.js';
import { trackRevisions } from './revisions.js';
import { authzenRoutes } from './routes/authzen.js';
import { batchRoutes } from './routes/batch.js';
import { compileRoutes } from './routes/compile.js';
import { consoleRoutes } from './routes/console.js';
import { dataWriteRoutes } from './routes/data-writes.js';
import { dataRoutes } from './routes/data.js';
import { explainRoutes } from './routes/explain.js';
import { healthRoutes } from './routes/health.js';
import { metricsRoutes, operationRoutes } from './routes/operations.js';
import { policyRoutes } from './routes/policies.js';
import { queryRoutes } from './routes/query.js';
import { repoRoutes } from './routes/repos.js';
import type { Services } from './services.js';
import { dropSlowSenders } from './slow-clients.js';
import { answerUnmatched } from './unmatched.js';

declare module 'fastify' {
  interface FastifyInstance {
    nextRequestId(): string;
  }
}

export const DIAGNOSTIC_APIS = [healthRoutes, metricsRoutes];

const APIS = [
  dataRoutes,
  dataWriteRoutes,
  policyRoutes,
  queryRoutes,
  explainRoutes,
  batchRoutes,
  authzenRoutes,
  repoRoutes,
  consoleRoutes,
  operationRoutes,
  ...DIAGNOSTIC_APIS,
  compileRoutes,
];

/** The whole HTTP API. It listens nowhere: `app.routing` is its request handler once it is ready. */
export function buildApp(services: Services, apis: typeof APIS = APIS): FastifyInstance {
  const { log, settings } = services;
  let requestCount = 0;
  const nextRequestId = (): string => String(++requestCount);
  // Fastify gets no logger, because it would make a child of it for every request.
  const app = fastify({
    bodyLimit: settings.maxBodyBytes,
    exposeHeadRoutes: false,
    schemaController: { compilersFactory: { buildValidator: refuseSchemas, buildSerializer: refuseSchemas } },
    genReqId: nextRequestId,
    frameworkErrors: (error, _request, reply) => sendError(reply, error, log),
  });
  app.register(sensible);
  app.setErrorHandler<FastifyError>((error, _request, reply) =>
    sendError(reply, explainBodyError(error, reply), log),
  );
  app.decorate('compression', compressionOf(settings.serverSection)).decorate('nextRequestId', nextRequestId);
  boundBytesInFlight(app, settings.maxInFlightBytes);
  dropSlowSenders(app, settings.clientTimeoutMs);
  readBodiesAsText(app, settings.serverSection?.decoding);
  guardRoutes(app, services);
  answerUnmatched(app);
  trackRevisions(app, services);
  observeRoutes(app, services);
  logRequests(app, log, settings.requestLogLevel);
  for (const api of apis) app.register(api, services);
  return app;
}

/** No route has a schema, and without compilers of ours Fastify would load its own, a sixth of start-up. */
function refuseSchemas(): never {
  throw new Error('routes check their own input and print their own replies');
}
