import type { Socket } from 'node:net';
import type { Span } from '@opentelemetry/api';
import type { FastifyInstance, FastifyRequest, onRequestHookHandler, preHandlerHookHandler } from 'fastify';
import { type LoggedCaller, type Origin, printField } from '../decision/log/event.js';
import type { Caller } from '../models/model.js';
import type { RouteMetrics } from '../monitor/request-metrics.js';
import type { Tracing } from '../monitor/tracing.js';
import type { PlainObject } from '../value/value.js';
import { clientAddressOf } from './address.js';
import type { Services } from './services.js';
import { splitTarget } from './target.js';

declare module 'fastify' {
  interface FastifyRequest {
    span: Span | undefined;
  }
}

/**
 * Times and traces every route that is added from now on, and tells the decision log where its questions come from.
 * Call it after `guardRoutes`, so that refusals count too. What is not configured adds no hook.
 */
export function observeRoutes(
  app: FastifyInstance,
  { requests, tracing, logging, settings }: Services,
): void {
  const noteOrigin = logging && originHook(settings.decisionLogs.request_context?.http?.headers ?? []);
  app.decorateRequest('span').addHook('onRoute', (route) => {
    const handler = handlerOf(route.url);
    const metrics = new Map([route.method].flat().map((method) => [method, requests.of(handler, method)]));
    route.onRequest = [
      timingHook(metrics),
      tracing ? spanHook(tracing, handler) : [],
      route.onRequest ?? [],
    ].flat();
    if (noteOrigin) route.preHandler = [route.preHandler ?? [], noteOrigin].flat();
  });
}

/** OPA's name for a route: `v1/data` for `/v1/data/*`. */
function handlerOf(url: string): string {
  return url.replace(/^\/|\/\*$/g, '') || 'index';
}

function timingHook(byMethod: ReadonlyMap<string, RouteMetrics>): onRequestHookHandler {
  return ({ method }, { raw }, done) => {
    const metrics = byMethod.get(method)!;
    const started = performance.now();
    // One listener sees both ends of a request, where Fastify's hooks would add three.
    raw.on('close', () => {
      if (raw.writableEnded) metrics.observe(raw.statusCode, (performance.now() - started) / 1000);
      else metrics.cancellations++;
    });
    done();
  };
}

function spanHook(tracing: Tracing, name: string): onRequestHookHandler {
  return (request, { raw }, done) => {
    // The query is left out, since it may hold input.
    const span = (request.span = tracing.startRequest(name, request.headers, {
      'http.request.method': request.method,
      'http.route': request.routeOptions.url,
      'url.path': splitTarget(request.url).path,
      'url.scheme': request.protocol,
      'client.address': request.socket.remoteAddress,
    }));
    raw.on('close', () => tracing.endRequest(span, raw.writableEnded ? raw.statusCode : undefined));
    done();
  };
}

function originHook(headerNames: readonly string[]): preHandlerHookHandler {
  return (request, _reply, done) => {
    const { caller, socket, id, span } = request;
    const context = headerNames.length > 0 ? contextOf(request, headerNames) : undefined;
    request.caller = callerFrom(caller, socket, id, context, span);
    done();
  };
}

/** The caller, with what the decision log is to say of its request. */
export function callerFrom(
  caller: Caller,
  socket: Socket,
  requestId: string,
  context?: PlainObject,
  span?: Span,
): LoggedCaller {
  const client = printField('requested_by', socket.remoteAddress && clientAddressOf(socket));
  const fields = `${client},"req_id":${requestId}${printField('request_context', context)}`;
  if (!span) return { origin: { fields }, ...caller };
  const { traceId, spanId } = span.spanContext();
  const origin: Origin = {
    fields: fields + printField('trace_id', traceId) + printField('span_id', spanId),
    onDecision: (id) => span.setAttribute('opa.decision_id', id),
  };
  return { origin, ...caller };
}

function contextOf({ raw }: FastifyRequest, names: readonly string[]): PlainObject | undefined {
  const headers = names.flatMap((name) => {
    const values = raw.headersDistinct[name.toLowerCase()];
    if (!values) return [];
    return [
      [name, /^(proxy-)?authorization$|^x-goog-iap-jwt-assertion$/i.test(name) ? ['REDACTED'] : values],
    ];
  });
  return headers.length === 0 ? undefined : { http: { headers: Object.fromEntries(headers) } };
}
