import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Caller } from '../../models/model.js';
import type { RouteMetrics } from '../../monitor/request-metrics.js';
import { andThen } from '../../value/and-then.js';
import { printJson } from '../../value/print-json.js';
import { settleContentType } from '../body.js';
import { decideWrapped } from '../data-decision.js';
import { dataTargetOf } from '../data-target.js';
import { describeError, headersOfFailure } from '../errors.js';
import { UNCOUNTED_BYTES } from '../in-flight.js';
import { callerFrom } from '../observe.js';
import { encodeJson, PRETTY } from '../reply.js';
import { type LogReply, replyLogger } from '../request-log.js';
import type { Services } from '../services.js';
import type { Shortcut } from './connection.js';
import type { PlainReply } from './plain-reply.js';
import type { PlainRequest } from './plain-request.js';

/** Nothing if it is turned off, or if a setting needs more of each request than a plain one keeps. */
export function decisionShortcut(app: FastifyInstance, services: Services): Shortcut | undefined {
  const { guard, settings, tracing } = services;
  const logsHeaders = (settings.decisionLogs.request_context?.http?.headers?.length ?? 0) > 0;
  const needsFastify = guard.systemAuthz || guard.limits.reads || tracing || logsHeaders;
  return settings.httpShortcut && !needsFastify ? new DecisionShortcut(app, services) : undefined;
}

/** One request, from its arrival to its reply. */
interface Exchange {
  readonly request: PlainRequest;
  readonly socket: Socket;
  readonly id: string;
  caller: Caller | undefined;
}

/** `POST /v1/data/<path>`: the steps that the hooks and the route take in Fastify, in the same order. */
class DecisionShortcut implements Shortcut {
  readonly maxBodyBytes: number;
  readonly #app: FastifyInstance;
  readonly #services: Services;
  readonly #metrics: RouteMetrics;
  readonly #logReply: LogReply | undefined;

  constructor(app: FastifyInstance, services: Services) {
    const { log, requests, settings } = services;
    const maxSent = settings.serverSection?.decoding?.max_length ?? Infinity;
    this.maxBodyBytes = Math.min(UNCOUNTED_BYTES, settings.maxBodyBytes, maxSent);
    this.#app = app;
    this.#services = services;
    this.#metrics = requests.of('v1/data', 'POST');
    this.#logReply = replyLogger(log, settings.requestLogLevel);
  }

  answer(request: PlainRequest, socket: Socket, send: (reply: PlainReply) => boolean): void {
    const started = performance.now();
    const exchange: Exchange = { request, socket, id: this.#app.nextRequestId(), caller: undefined };
    andThen(this.#replyOrFailure(exchange), (reply) => {
      if (!send(reply)) return void this.#metrics.cancellations++;
      const ms = performance.now() - started;
      this.#metrics.observe(reply.status, ms / 1000);
      const { id, caller } = exchange;
      const sent = { id, socket, caller, method: 'POST', url: request.url };
      this.#logReply?.(sent, reply.status, Buffer.byteLength(reply.body), ms);
    });
  }

  #replyOrFailure(exchange: Exchange): PlainReply | Promise<PlainReply> {
    try {
      const reply = andThen(this.#decide(exchange), (json) => this.#success(exchange, json));
      return reply instanceof Promise ? reply.catch((error) => this.#failure(exchange, error)) : reply;
    } catch (error) {
      return this.#failure(exchange, error);
    }
  }

  #decide(exchange: Exchange): string | Promise<string> {
    const { request, socket, id } = exchange;
    const { headers, body, url } = request;
    const { guard, logging, state } = this.#services;
    return andThen(guard.identify(headers, false, socket), (known) => {
      exchange.caller = known;
      guard.authorize(known, 'read', state.current);
      settleContentType(request);
      return andThen(state.holder.freshness.require(0), () => {
        const caller = logging ? callerFrom(known, socket, id) : known;
        const asked = { method: 'POST', headers, body, caller, judgedBody: undefined };
        return decideWrapped(this.#services, asked, dataTargetOf(url));
      });
    });
  }

  #success({ request }: Exchange, json: string): PlainReply | Promise<PlainReply> {
    const { compression, inFlight } = this.#app;
    return andThen(encodeJson(json, request.headers, compression), ({ headers, body }) => {
      const onOver = inFlight.holdReply(body.length);
      if (onOver instanceof Error) throw onOver;
      return { status: 200, headers, body, onOver };
    });
  }

  #failure({ request }: Exchange, error: unknown): PlainReply | Promise<PlainReply> {
    const { status, body: document } = describeError(error, this.#services.log);
    const encoded = encodeJson(printJson(document, PRETTY), request.headers, this.#app.compression);
    return andThen(encoded, ({ headers, body }) => ({
      status,
      headers: { ...headersOfFailure(status), ...headers },
      body,
    }));
  }
}
