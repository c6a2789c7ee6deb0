import { Agent as HttpAgent, type IncomingMessage, request as httpRequest } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest, type RequestOptions } from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { type HttpReply, NetworkError } from '../../rego/runtime/network.js';
import { stringFromBytes } from '../../value/bytes.js';
import { readAtMost } from '../../value/read-at-most.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);
const POOL = { keepAlive: true, maxFreeSockets: 16, timeout: 30_000 };
// A pooled connection is reused only with the same host and TLS options.
const agents = { plain: new HttpAgent(POOL), secure: new HttpsAgent(POOL) };

export interface Hop {
  readonly isSecure: boolean;
  readonly options: RequestOptions;
  readonly body: Uint8Array;
  /** Whether gzip was asked for on the policy's behalf, and so must be undone. */
  readonly inflates: boolean;
}

function start(hop: Hop): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const request = hop.isSecure
      ? httpsRequest({ ...hop.options, agent: agents.secure })
      : httpRequest({ ...hop.options, agent: agents.plain });
    let isAnswered = false;
    request.on('response', (response) => {
      isAnswered = true;
      resolve(response);
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      // The other side may close an idle connection just as it is reused.
      const wasStale = !isAnswered && request.reusedSocket && error.code === 'ECONNRESET';
      if (wasStale && IDEMPOTENT_METHODS.has(request.method)) resolve(start(hop));
      else reject(error);
    });
    // A reply that switches protocols ends in neither event.
    request.on('close', () => reject(new Error('EOF')));
    request.end(hop.body);
  });
}

/** One request and its reply, with no redirects. */
export async function roundTrip(hop: Hop, maxBytes: number): Promise<HttpReply> {
  const response = await start(hop);
  const headers = new Map(
    Object.entries(response.headersDistinct).map(([name, values = []]) => [
      name,
      values.map((value) => stringFromBytes(Buffer.from(value, 'latin1'))),
    ]),
  );
  headers.delete('transfer-encoding');
  if (headers.get('connection')?.[0] === 'close') headers.delete('connection');
  let stream: Readable = response;
  if (hop.inflates && headers.get('content-encoding')?.[0]?.toLowerCase() === 'gzip') {
    headers.delete('content-encoding');
    headers.delete('content-length');
    // A failure of either stream comes out of reading the last.
    stream = pipeline(response, createGunzip(), () => {});
  }
  const body = await readAtMost(
    stream,
    maxBytes,
    () => new NetworkError('network_refused', `the reply is larger than ${maxBytes} bytes`),
  );
  return { status: response.statusCode!, statusText: response.statusMessage ?? '', headers, body };
}
