import http from 'node:http';
import type Https from 'node:https';
import { messageOf, PosternError } from '../../value/errors.js';
import { lazyPackage } from '../../value/lazy.js';
import { readAtMost } from '../../value/read-at-most.js';

const https = lazyPackage<typeof Https>('node:https');

/** A request that got no usable reply. The message holds no credential. */
export class ServiceError extends PosternError<'service_failed'> {
  constructor(message: string) {
    super('service_failed', message);
  }
}

export interface Exchange {
  readonly url: URL;
  readonly method: 'GET' | 'POST';
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Uint8Array | string;
  readonly tls: Https.RequestOptions;
  /** How long the reply may take to begin. */
  readonly timeoutMs: number;
  readonly maxReplyBytes: number;
  readonly signal?: AbortSignal;
}

export interface ServiceReply {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  /** Empty unless the status is 2xx. */
  readonly body: Buffer;
}

const MAX_REDIRECTS = 10;
const MAX_SILENCE_MS = 30_000;
const MAX_BODY_MS = 600_000;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** What a redirect may take to another origin. The rest may hold credentials. */
const PORTABLE_HEADERS = ['user-agent', 'prefer', 'if-none-match', 'content-type', 'content-encoding'];

/** Sends a request and follows its redirects. Any status is a reply; all else is a `ServiceError`. */
export async function exchange(first: Exchange): Promise<ServiceReply> {
  let request = first;
  try {
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const reply = await send(request);
      const { location } = reply.headers;
      // The other redirects would turn a POST into a GET, whose success says nothing of the upload.
      const isFollowed = REDIRECTS.has(reply.status) && (request.method === 'GET' || reply.status >= 307);
      if (!isFollowed || location === undefined) return reply;
      request = redirected(request, new URL(location, request.url));
    }
    throw new Error('too many redirects');
  } catch (error) {
    const problem = messageOf(error instanceof AggregateError ? error.errors[0] : error);
    throw new ServiceError(`request to ${first.url.origin}${first.url.pathname} failed: ${problem}`);
  }
}

function redirected(request: Exchange, url: URL): Exchange {
  if (url.origin === request.url.origin) return { ...request, url };
  if (url.protocol !== 'https:' && url.protocol !== request.url.protocol)
    throw new Error(`refusing a redirect from ${request.url.protocol} to ${url.protocol}`);
  const headers = Object.fromEntries(
    Object.entries(request.headers).filter(([name]) => PORTABLE_HEADERS.includes(name)),
  );
  return { ...request, url, headers };
}

async function send({
  url,
  method,
  headers,
  body,
  tls,
  timeoutMs,
  maxReplyBytes,
  signal,
}: Exchange): Promise<ServiceReply> {
  const transport = url.protocol === 'https:' ? https() : http;
  // Requests are seconds apart at least, so a kept connection would mostly be a stale one.
  const request = transport.request(url, { ...tls, method, headers, signal, agent: false });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const fail = (problem: string) => () => reject(new Error(problem));
      timer = setTimeout(fail(`no reply in ${timeoutMs / 1000} s`), timeoutMs);
      request.on('error', reject).on('response', (response) => {
        clearTimeout(timer);
        timer = setTimeout(fail('the reply is too slow'), MAX_BODY_MS);
        response.setTimeout(MAX_SILENCE_MS, fail('the reply stalled'));
        readReply(response, maxReplyBytes).then(resolve, reject);
      });
      request.end(body);
    });
  } finally {
    clearTimeout(timer);
    request.destroy();
  }
}

async function readReply(response: http.IncomingMessage, maxBytes: number): Promise<ServiceReply> {
  const { statusCode: status = 0, headers } = response;
  if (status < 200 || status > 299) return { status, headers, body: Buffer.alloc(0) };
  const tooLarge = (): Error => new Error(`the reply is larger than the limit of ${maxBytes} bytes`);
  if (Number(headers['content-length']) > maxBytes) throw tooLarge();
  return { status, headers, body: await readAtMost(response, maxBytes, tooLarge) };
}
