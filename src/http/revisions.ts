import type { FastifyInstance, FastifyRequest, onSendHookHandler, onRequestHookHandler } from 'fastify';
import { ApiError } from './errors.js';
import { whenReady } from './reply.js';
import type { Services } from './services.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** For a route that tells of the server itself, and is most needed when the store is away. */
    servesStale?: boolean;
  }
}

const WRITING_ACTIONS = new Set(['change', 'admin', 'role']);

/** Every route that is added from now on answers only from a fresh snapshot, and a write tells its revision. */
export function trackRevisions(app: FastifyInstance, { state, guard }: Services): void {
  // This comes before the cache and the fail mode, so neither can answer in place of the refusal.
  const requireFreshness: onRequestHookHandler = (request, reply, done) =>
    whenReady(reply, state.holder.freshness.require(demandedRevision(request)), () => done());
  const tellRevision: onSendHookHandler = (_request, reply, _payload, done) => {
    if (reply.statusCode < 400) reply.header('postern-revision', state.current.stored.revision);
    done();
  };
  app.addHook('onRoute', (route) => {
    const { action = 'public', servesStale } = route.config ?? {};
    if (action === 'public' || servesStale) return;
    route.preValidation = [requireFreshness, route.preValidation ?? []].flat();
    // That policy reads stored data too, and may do so before the body has come.
    if (guard.systemAuthz) route.onRequest = [requireFreshness, route.onRequest ?? []].flat();
    if (WRITING_ACTIONS.has(action)) route.onSend = [tellRevision, route.onSend ?? []].flat();
  });
}

function demandedRevision({ headers }: FastifyRequest): number {
  const given = headers['postern-min-revision'];
  if (given === undefined) return 0;
  if (/^\d{1,15}$/.test(String(given))) return Number(given);
  throw new ApiError(
    'invalid_parameter',
    'Postern-Min-Revision must be one whole number, as in Postern-Revision',
  );
}
