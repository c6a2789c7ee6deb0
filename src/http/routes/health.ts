import type { FastifyInstance } from 'fastify';
import { sendJson } from '../reply.js';

/** Nothing listens until every policy is loaded, so a server that answers is ready. */
export async function healthRoutes(app: FastifyInstance): Promise<void> {
  for (const url of ['/health', '/healthz']) {
    app.route({
      method: ['GET', 'HEAD'],
      url,
      config: { action: 'public' },
      handler: (_request, reply) => sendJson(reply.preventCache(), {}),
    });
  }
}
