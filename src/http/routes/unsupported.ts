import type { FastifyInstance, HTTPMethods } from 'fastify';
import type { Action } from '../../auth/guard.js';
import { ApiError } from '../errors.js';

interface UnsupportedApi {
  readonly name: string;
  readonly methods: HTTPMethods[];
  readonly urls: readonly string[];
  readonly action: Action;
}

export const UNSUPPORTED_APIS: readonly UnsupportedApi[] = [
  {
    name: 'the Compile API',
    methods: ['GET', 'POST'],
    urls: ['/v1/compile', '/v1/compile/*'],
    action: 'export',
  },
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
