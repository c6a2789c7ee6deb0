import type { FastifyInstance, onRequestHookHandler } from 'fastify';
import type { Action, Guard } from '../auth/guard.js';
import type { Caller } from '../models/model.js';
import { PosternError } from '../value/errors.js';
import { settleContentType } from './body.js';

export interface DeclaredRoute {
  readonly method: string;
  readonly url: string;
  readonly action: Action | 'public';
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
  return (request, _reply, done) => {
    request.caller = action === 'public' ? NOBODY : guard.admit(request.headers, action);
    settleContentType(request);
    done();
  };
}
