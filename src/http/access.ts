import type { FastifyInstance, FastifyRequest, onRequestHookHandler } from 'fastify';
import type { Action, Guard } from '../auth/guard.js';
import type { Caller } from '../models/model.js';
import { PosternError } from '../value/errors.js';
import { settleContentType } from './body.js';
import { whenReady } from './reply.js';

export interface DeclaredRoute {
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
  }
  interface FastifyInstance {
    readonly declaredRoutes: readonly DeclaredRoute[];
  }
}

const NOBODY: Caller = { mayDelegate: false };

/** Puts the guard before every route that is added from now on, ahead of the reading of its body. */
export function guardRoutes(app: FastifyInstance, guard: Guard): void {
  const declared: DeclaredRoute[] = [];
  app.decorate('declaredRoutes', declared).decorateRequest('caller');
  app.addHook('onRoute', (route) => {
    const action = route.config?.action;
    if (!action) throw new PosternError('route_unguarded', `${route.method} ${route.url} declares no action`);
    for (const method of [route.method].flat()) declared.push({ method, url: route.url, action });
    route.onRequest = [admission(guard, action), route.onRequest ?? []].flat();
  });
}

function admission(guard: Guard, action: DeclaredRoute['action']): onRequestHookHandler {
  const callerOf = ({ headers, method }: FastifyRequest): Caller | Promise<Caller> => {
    if (action === 'public') return NOBODY;
    if (action === 'role') return guard.identify(headers, method !== 'GET' && method !== 'HEAD');
    return guard.admit(headers, action);
  };
  return (request, reply, done) =>
    whenReady(reply, callerOf(request), (caller) => {
      request.caller = caller;
      settleContentType(request);
      done();
    });
}
