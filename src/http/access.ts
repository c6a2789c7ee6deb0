import type { FastifyInstance, onRequestHookHandler } from 'fastify';
import { type Action, isWriteAction, NOBODY } from '../auth/guard.js';
import type { Caller } from '../models/model.js';
import { PosternError } from '../value/errors.js';
import type { Value } from '../value/value.js';
import { AuthzHooks } from './authz.js';
import { settleContentType } from './body.js';
import { countRequest } from './limits.js';
import { whenReady } from './reply.js';
import type { Services } from './services.js';

interface DeclaredRoute {
  readonly method: string;
  readonly url: string;
  /** `role`: any known caller gets as far as the route, which asks the repository's role table. */
  readonly action: Action | 'public' | 'role';
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** What a caller must be allowed. A route without one stops start-up. */
    action?: DeclaredRoute['action'];
  }
  interface FastifyRequest {
    caller: Caller;
    /** The parsed body, if `system.authz` saw it. The route must then read it just as the policy could. */
    judgedBody: Value | undefined;
  }
  interface FastifyInstance {
    readonly declaredRoutes: readonly DeclaredRoute[];
  }
}

/** Puts the guard before every route that is added from now on. Under `system.authz`, also before a 404. */
export function guardRoutes(app: FastifyInstance, services: Services): void {
  const { systemAuthz } = services.guard;
  const authz = systemAuthz && new AuthzHooks(systemAuthz, services);
  const declared: DeclaredRoute[] = [];
  app.decorate('declaredRoutes', declared).decorateRequest('caller').decorateRequest('judgedBody');
  app.addHook('onRoute', (route) => {
    const action = route.config?.action;
    if (!action) throw new PosternError('route_unguarded', `${route.method} ${route.url} declares no action`);
    for (const method of [route.method].flat()) declared.push({ method, url: route.url, action });
    if (authz && action !== 'role' && route.url !== '/healthz') authz.guard(route);
    else route.onRequest = [admission(services, action), route.onRequest ?? []].flat();
  });
  if (authz)
    app.addHook('onRequest', (request, reply, done) =>
      request.is404 ? authz.onRequest.call(app, request, reply, done) : done(),
    );
}

/** Runs before the body is read. */
function admission({ guard, state }: Services, action: DeclaredRoute['action']): onRequestHookHandler {
  return (request, reply, done) => {
    const { headers, method, socket } = request;
    const isWrite = action === 'role' ? method !== 'GET' && method !== 'HEAD' : isWriteAction(action);
    whenReady(reply, action === 'public' ? NOBODY : guard.identify(headers, isWrite, socket), (caller) => {
      request.caller = caller;
      if (action !== 'public' && action !== 'role') guard.authorize(caller, action, state.current);
      const limits = isWrite ? guard.limits.writes : guard.limits.reads;
      if (limits && action !== 'public') countRequest(limits, request, reply);
      settleContentType(request);
      done();
    });
  };
}
