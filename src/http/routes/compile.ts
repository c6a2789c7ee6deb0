import type { FastifyInstance } from 'fastify';
import { ApiError } from '../errors.js';

/** Postern lacks OPA's Compile API, and says so, since a 404 could be taken for a missing document. */
export async function compileRoutes(app: FastifyInstance): Promise<void> {
  for (const url of ['/v1/compile', '/v1/compile/*'])
    app.route({ method: ['GET', 'POST'], url, config: { action: 'export' }, handler: refuse });
}

function refuse(): never {
  throw new ApiError('not_implemented', 'the Compile API is not supported');
}
