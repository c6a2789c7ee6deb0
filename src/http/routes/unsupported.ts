import type { FastifyInstance, HTTPMethods } from 'fastify';
import type { Action } from '../../auth/guard.js';
import { ApiError } from '../errors.js';

interface UnsupportedApi {
  readonly name: string;
  readonly methods: HTTPMethods[];
  readonly urls: readonly string[];
  readonly action: Action;
}

// The batch API is left to the 404 on which its client falls back to single calls.
export const UNSUPPORTED_APIS: readonly UnsupportedApi[] = [
  { name: 'writing data', methods: ['PUT', 'PATCH'], urls: ['/v1/data', '/v1/data/*'], action: 'change' },
  { name: 'deleting data', methods: ['DELETE'], urls: ['/v1/data/*'], action: 'change' },
  { name: 'reading policies', methods: ['GET'], urls: ['/v1/policies', '/v1/policies/*'], action: 'export' },
  { name: 'writing policies', methods: ['PUT', 'DELETE'], urls: ['/v1/policies/*'], action: 'admin' },
  { name: 'the Query API', methods: ['GET', 'POST'], urls: ['/v1/query'], action: 'export' },
  {
    name: 'the Compile API',
    methods: ['GET', 'POST'],
    urls: ['/v1/compile', '/v1/compile/*'],
    action: 'export',
  },
  { name: 'the Config API', methods: ['GET'], urls: ['/v1/config'], action: 'export' },
  { name: 'the Status API', methods: ['GET'], urls: ['/v1/status'], action: 'read' },
];

/** Parts of OPA's API that Postern lacks say so, where a 404 could be taken for a missing document. */
export async function unsupportedRoutes(app: FastifyInstance): Promise<void> {
  for (const { name, methods, urls, action } of UNSUPPORTED_APIS) {
    const handler = (): never => {
      throw new ApiError('not_implemented', `${name} is not supported`);
    };
    for (const url of urls) app.route({ method: methods, url, config: { action }, handler });
  }
}
