import http from 'node:http';
import type Https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { messageOf, PosternError } from '../value/errors.js';
import { lazyPackage } from '../value/lazy.js';
import { readAtMost } from '../value/read-at-most.js';

const https = lazyPackage<typeof Https>('node:https');

export class UpstreamError extends PosternError<'upstream_failed'> {
  constructor(upstream: string, fault: string) {
    super('upstream_failed', `upstream ${upstream} failed: ${fault}`);
  }
}

interface UpstreamLimits {
  readonly timeoutMs: number;
  readonly maxReplyBytes: number;
}

/** Shorter than most servers keep an idle connection, so that it is seldom closed under a request. */
const IDLE_MS = 4000;

/** Posts JSON to one server, over connections that it keeps open. */
export class UpstreamClient {
  /** The URL without its credentials. */
  readonly name: string;
  readonly #limits: UpstreamLimits;
  readonly #transport: Pick<typeof http, 'request' | 'Agent'>;
  readonly #target: http.RequestOptions;
  readonly #basePath: string;

  constructor(url: URL, limits: UpstreamLimits, token?: string) {
    const isSocket = url.protocol === 'unix:';
    this.name = `${url.protocol}//${url.host}${url.pathname.replace(/\/+$/, '')}`;
    this.#limits = limits;
    this.#transport = url.protocol === 'https:' ? https() : http;
    this.#basePath = isSocket ? '' : url.pathname.replace(/\/+$/, '');
    this.#target = {
      ...(isSocket ? { socketPath: decodeURIComponent(url.pathname) } : urlToHttpOptions(url)),
      agent: new this.#transport.Agent({ keepAlive: true, timeout: IDLE_MS }),
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    };
  }

  /** The body of a 2xx reply. Anything else is an `UpstreamError`. */
  async post(path: string, body: string): Promise<string> {
    const { timeoutMs } = this.#limits;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), timeoutMs);
    try {
      return await this.#read(await this.#send(path, body, deadline.signal));
    } catch (error) {
      if (error instanceof UpstreamError) throw error;
      const fault = messageOf(error instanceof AggregateError ? error.errors[0] : error);
      throw new UpstreamError(this.name, deadline.signal.aborted ? `no reply in ${timeoutMs} ms` : fault);
    } finally {
      clearTimeout(timer);
    }
  }

  #send(path: string, body: string, signal: AbortSignal): Promise<http.IncomingMessage> {
    return new Promise((resolve, reject) => {
      const request = this.#transport.request({ ...this.#target, path: this.#basePath + path, signal });
      let isAnswered = false;
      request.on('response', (response) => {
        isAnswered = true;
        resolve(response);
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        // The server closed a kept connection just as we used it. That is no failure, and asking again is safe.
        const wasStale = request.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
        if (wasStale && !isAnswered) resolve(this.#send(path, body, signal));
        else reject(error);
      });
      request.end(body);
    });
  }

  async #read(response: http.IncomingMessage): Promise<string> {
    const status = response.statusCode ?? 0;
    if (status < 200 || status > 299) {
      response.destroy();
      throw new UpstreamError(this.name, `status ${status}`);
    }
    const { maxReplyBytes } = this.#limits;
    const tooLarge = (): Error => new UpstreamError(this.name, `a reply of more than ${maxReplyBytes} bytes`);
    return (await readAtMost(response, maxReplyBytes, tooLarge)).toString();
  }
}
