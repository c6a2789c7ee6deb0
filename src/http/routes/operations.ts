import type { FastifyInstance } from 'fastify';
import { PROMETHEUS_TYPE, printMetrics } from '../../monitor/prometheus.js';
import { parseJson } from '../../value/parse-json.js';
import { ApiError } from '../errors.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';
import { isOn, parametersOf } from '../target.js';

export async function metricsRoutes(app: FastifyInstance, { monitor }: Services): Promise<void> {
  app.get('/metrics', { config: { action: 'read', servesStale: true } }, async (_request, reply) =>
    reply.type(PROMETHEUS_TYPE).send(await printMetrics(await monitor.gather())),
  );
}

/** OPA's Status and Config APIs. */
export async function operationRoutes(
  app: FastifyInstance,
  { monitor, config, settings }: Services,
): Promise<void> {
  const isPretty = (url: string): boolean => isOn(parametersOf(url), 'pretty');
  app.get('/v1/status', { config: { action: 'read', servesStale: true } }, ({ url }, reply) => {
    if (!settings.status) throw new ApiError('internal_error', 'status plugin not enabled');
    sendJson(reply, { result: parseJson(monitor.printStatus()) }, isPretty(url));
  });
  app.get('/v1/config', { config: { action: 'export', servesStale: true } }, ({ url }, reply) =>
    sendJson(reply, { result: config }, isPretty(url)),
  );
}
