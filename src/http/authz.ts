import type { FastifyReply, FastifyRequest, onRequestHookHandler, RouteOptions } from 'fastify';
import { isWriteAction, NOBODY } from '../auth/guard.js';
import type { SystemAuthz } from '../auth/system-authz.js';
import type { Caller } from '../models/model.js';
import { authzInputOf, rawTokenOf } from './authz-input.js';
import { settleContentType } from './body.js';
import { readBareInput, type TextRequest } from './input.js';
import { countRequest } from './limits.js';
import { whenReady } from './reply.js';
import type { Services } from './services.js';
import { redirectFor } from './target.js';

/** The routes whose POSTs OPA shows to the policy with their body. */
const EVALUATION_URL = /^\/($|v[01]\/data(\/|$)|v1\/query$)/;

/** The hooks that put a request to `system.authz`. Only an evaluation has its body read first. */
export class AuthzHooks {
  readonly #authz: SystemAuthz;
  readonly #services: Services;

  constructor(authz: SystemAuthz, services: Services) {
    this.#authz = authz;
    this.#services = services;
  }

  guard(route: RouteOptions): void {
    route.onRequest = [this.onRequest, route.onRequest ?? []].flat();
    if (EVALUATION_URL.test(route.url))
      route.preValidation = [this.#afterBody, route.preValidation ?? []].flat();
  }

  readonly onRequest: onRequestHookHandler = (request, reply, done) => {
    // As in OPA, a trailing slash is dropped first. The policy is asked when the client comes back.
    const redirect = redirectFor(request.url);
    if (redirect?.status === 301) return void reply.redirect(redirect.location, redirect.status);
    whenReady(reply, this.#identify(request), (caller) => {
      request.caller = caller;
      settleContentType(request);
      if (isEvaluation(request)) done();
      else this.#judge(request, reply, done);
    });
  };

  readonly #afterBody: onRequestHookHandler = (request, reply, done) => {
    if (!isEvaluation(request)) return done();
    if (request.body)
      request.judgedBody = readBareInput(request as TextRequest, this.#services.settings).input;
    this.#judge(request, reply, done);
  };

  #identify({ headers, socket, routeOptions }: FastifyRequest): Caller | Promise<Caller> {
    const { guard } = this.#services;
    const { action = 'public' } = routeOptions.config;
    if (action !== 'public') return guard.identifyForAuthz(headers, isWriteAction(action), socket);
    // Whether a probe needs a credential is for the policy to say.
    return (async () => guard.identifyForAuthz(headers, false, socket))().catch(() => NOBODY);
  }

  #judge(request: FastifyRequest, reply: FastifyReply, done: () => void): void {
    const { guard, state } = this.#services;
    const { action = 'public' } = request.routeOptions.config;
    // It is a secret, so it never becomes the actor, which is logged.
    const token = guard.passesTokensOn ? rawTokenOf(request) : undefined;
    const input = authzInputOf(request, request.caller.actor ?? token);
    whenReady(reply, this.#authz.admit(input, request.caller, action, state.current), (caller) => {
      request.caller = caller;
      const limits = isWriteAction(action) ? guard.limits.writes : guard.limits.reads;
      if (limits && action !== 'public') countRequest(limits, request, reply, token);
      done();
    });
  }
}

function isEvaluation({ method, routeOptions }: FastifyRequest): boolean {
  return method === 'POST' && EVALUATION_URL.test(routeOptions.url ?? '');
}
