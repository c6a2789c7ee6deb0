import { Transform } from 'node:stream';
import { getHeapStatistics } from 'node:v8';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { OverloadError } from '../engines/isolation/overload-error.js';
import { countContainers } from '../value/parse-json.js';
import { ApiError } from './errors.js';
import { whenOver } from './limits.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** What its body counts for. */
    heldBytes: number;
  }
  interface FastifyInstance {
    readonly inFlight: InFlight;
  }
}

/** Ordinary decisions are smaller, so no flood of large bodies shuts them out. */
export const UNCOUNTED_BYTES = 2 ** 16;
/** What V8 needs for an empty object and the reference to it. */
const BYTES_PER_CONTAINER = 64;

/** Bounds the memory that large bodies and replies hold together. One alone always has room. */
export class InFlight {
  readonly #limit: number;
  #bytes = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Makes a request's body count for this much until it is answered, or gives the refusal. */
  holdBody(request: FastifyRequest, bytes: number): Error | undefined {
    if (bytes <= UNCOUNTED_BYTES) return undefined;
    this.releaseBody(request);
    const refusal = this.#take(bytes);
    if (!refusal) request.heldBytes = bytes;
    return refusal;
  }

  /** As `holdBody`, for text that is about to be parsed: `[{},{},…]` then takes twenty times its length. */
  holdText(request: FastifyRequest, text: string): Error | undefined {
    if (text.length <= UNCOUNTED_BYTES) return undefined;
    const bytes = text.length + BYTES_PER_CONTAINER * countContainers(text);
    if (bytes < getHeapStatistics().heap_size_limit / 2) return this.holdBody(request, bytes);
    const message = "request body too large: parsed, it would fill over half of the server's heap";
    return new ApiError('invalid_parameter', `${message} (Node's --max-old-space-size)`);
  }

  releaseBody(request: FastifyRequest): void {
    this.#bytes -= request.heldBytes;
    request.heldBytes = 0;
  }

  /** Gives the refusal, or what to call once the client has read the reply or left. A small reply gets neither. */
  holdReply(bytes: number): Error | (() => void) | undefined {
    if (bytes <= UNCOUNTED_BYTES) return undefined;
    return this.#take(bytes) ?? ((): void => void (this.#bytes -= bytes));
  }

  #take(bytes: number): Error | undefined {
    if (this.#bytes > 0 && this.#bytes + bytes > this.#limit)
      return new OverloadError('too many large bodies and replies are in flight (--max-in-flight-size)');
    this.#bytes += bytes;
    return undefined;
  }
}

export function boundBytesInFlight(app: FastifyInstance, limit: number): void {
  const inFlight = new InFlight(limit);
  app.decorate('inFlight', inFlight).decorateRequest('heldBytes', 0);
  app.addHook('preParsing', (request, _reply, _payload, done) => {
    const isSmall = Number(request.headers['content-length']) <= UNCOUNTED_BYTES || request.method === 'GET';
    done(null, isSmall ? undefined : countedBody(request));
  });
  // A body is held until its reply is made, even if the client has left: the evaluation may still be queued.
  app.addHook('onSend', (request, reply, payload: string | Buffer | null | undefined, done) => {
    inFlight.releaseBody(request);
    const bytes = payload?.length ?? 0;
    const held = bytes > UNCOUNTED_BYTES && mayRefuse(reply) && inFlight.holdReply(bytes);
    if (typeof held === 'function') whenOver(reply, held);
    if (!(held instanceof Error)) return done();
    reply.removeHeader('content-encoding');
    done(held);
  });
}

/** Errors and what describes the server are always sent. */
function mayRefuse({ statusCode, request }: FastifyReply): boolean {
  const { action, servesStale } = request.routeOptions.config;
  return statusCode < 300 && action !== 'public' && !servesStale;
}

/** Counts what has arrived and not what was announced, which would cost a client nothing. */
function countedBody(request: FastifyRequest): Transform {
  const { raw, server } = request;
  let size = 0;
  const counted = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      // Once Fastify has refused the body it no longer listens, and the rest is thrown away.
      if (counted.listenerCount('data') === 0) return done();
      done(server.inFlight.holdBody(request, (size += chunk.length)), chunk);
    },
  });
  counted.on('error', () => raw.unpipe(counted).resume());
  raw.on('error', (error) => counted.destroy(error));
  // Piped only once Fastify reads, since Node.js discards a body for us only if nobody has begun to read it.
  return counted.once('resume', () => raw.pipe(counted));
}
