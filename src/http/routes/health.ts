import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';
import { storeHealth } from '../store-health.js';
import { isOn, splitTarget } from '../target.js';

const READINESS_PARAMETERS = ['bundles', 'bundle', 'plugins'];

/** Nothing listens until the files are loaded, so only downloaded bundles and the store can keep a server from being ready. */
export async function healthRoutes(app: FastifyInstance, { state }: Services): Promise<void> {
  function handler(request: FastifyRequest, reply: FastifyReply): void {
    const parameters = new URLSearchParams(splitTarget(request.url).query);
    const asksReadiness = READINESS_PARAMETERS.some((name) => isOn(parameters, name));
    reply.preventCache();
    const store = storeHealth(state.holder, isOn(parameters, 'store'));
    if (!asksReadiness || state.remoteBundles.isReady) sendJson(reply.code(store.error ? 500 : 200), store);
    else sendJson(reply.code(500), { error: 'one or more bundles are not activated' });
  }

  for (const url of ['/health', '/healthz'])
    app.route({ method: ['GET', 'HEAD'], url, config: { action: 'public' }, handler });
}
