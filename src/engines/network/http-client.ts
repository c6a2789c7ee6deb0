import type { RequestOptions } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { type HttpReply, type HttpRequest, NetworkError } from '../../rego/runtime/network.js';
import { messageOf } from '../../value/errors.js';
import { planHop } from './hop.js';
import { redirected } from './redirect.js';
import { ReplyCache } from './reply-cache.js';
import { type Resolver, socketLookup } from './resolver.js';
import { roundTrip } from './round-trip.js';
import type { NetworkOptions } from './settings.js';
import { connectionOptions } from './tls.js';

const MAX_REDIRECTS = 10;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 60_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  const { code, address, port } = error as { code?: string; address?: string; port?: number };
  if (code === 'ECONNREFUSED' && port) return `dial tcp ${address}:${port}: connect: connection refused`;
  if (error instanceof NetworkError) return `dial tcp: ${error.message}`;
  return code === 'ECONNRESET' ? 'EOF' : messageOf(error);
}

function failure({ method, url }: HttpRequest, error: unknown, hasTimedOut: boolean): NetworkError {
  const verb = method[0] + method.slice(1).toLowerCase();
  const shown = url.replace(/^([^/]*\/\/[^/?#:]*):[^/?#]*@/, '$1:***@');
  const rest = hasTimedOut ? `${shown}: request timed out` : `${JSON.stringify(shown)}: ${reasonOf(error)}`;
  return new NetworkError('network_failed', `${verb} ${rest}`);
}

function isRefusal(error: unknown): boolean {
  return error instanceof NetworkError && error.code === 'network_refused';
}

export class HttpClient {
  readonly #options: NetworkOptions;
  readonly #resolver: Resolver;
  readonly #cache: ReplyCache;

  constructor(options: NetworkOptions, resolver: Resolver) {
    this.#options = options;
    this.#resolver = resolver;
    this.#cache = new ReplyCache(options.httpSendCacheSize);
  }

  send(request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    return this.#cache.replyTo(request, (toSend) => this.#sendWithRetries(toSend, signal));
  }

  async #sendWithRetries(request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    const tls = (await connectionOptions(request.tls, this.#options.ownKeyFiles ?? [])) as RequestOptions;
    for (let retries = 0; ; retries++) {
      try {
        return await this.#attempt(request, tls, signal);
      } catch (error) {
        signal.throwIfAborted();
        if (isRefusal(error) || retries >= request.maxRetries) throw error;
      }
      const pause = Math.min(FIRST_RETRY_MS * 2 ** retries, LONGEST_RETRY_MS);
      await sleep(pause, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }

  async #attempt(request: HttpRequest, tls: RequestOptions, signal: AbortSignal): Promise<HttpReply> {
    signal.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer =
      request.timeoutMs > 0 ? setTimeout(abort, Math.min(request.timeoutMs, LONGEST_TIMER_MS)) : undefined;
    signal.addEventListener('abort', abort);
    try {
      return await this.#follow(request, {
        ...tls,
        lookup: socketLookup(this.#resolver),
        signal: controller.signal,
      });
    } catch (error) {
      if (isRefusal(error)) throw error;
      throw failure(request, error, controller.signal.aborted);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }

  async #follow(first: HttpRequest, common: RequestOptions): Promise<HttpReply> {
    const { allowNet, httpSendMaxReply } = this.#options;
    let request = first;
    for (let count = 0; count < MAX_REDIRECTS; count++) {
      const reply = await roundTrip(planHop(request, allowNet, common), httpSendMaxReply);
      const next = request.followRedirects && redirected(request, reply);
      if (!next) return reply;
      request = next;
    }
    throw new Error(`stopped after ${MAX_REDIRECTS} redirects`);
  }
}
