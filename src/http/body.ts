import { createGunzip } from 'node:zlib';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { messageOf, PosternError } from '../value/errors.js';
import { decodeText } from '../value/text.js';
import { ApiError } from './errors.js';
import type { ServerSection } from './server-section.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The flag that sets the route's own `bodyLimit`. */
    bodyLimitFlag?: string;
    /** Refuses bytes that are not text. Elsewhere they become U+FFFD, as in OPA. */
    isBodySource?: boolean;
  }
}

export const YAML_TYPE = 'application/yaml';
const JSON_TYPE = 'application/json';

/** Makes `request.body` the inflated text of the body, whatever its type. It is absent if there is no body. */
export function readBodiesAsText(app: FastifyInstance, decoding: ServerSection['decoding']): void {
  const { max_length: maxSent = Infinity, gzip } = decoding ?? {};
  app.addHook('onRoute', (route) => {
    if (maxSent >= (route.bodyLimit ?? app.initialConfig.bodyLimit!)) return;
    route.bodyLimit = maxSent;
    route.config = { ...route.config, bodyLimitFlag: 'server.decoding.max_length' };
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser<Buffer>([JSON_TYPE, YAML_TYPE], { parseAs: 'buffer' }, (request, bytes, done) => {
    // In HTTP/2, a stream that is cut off ends like a whole one, and half a policy may well compile.
    if (request.raw.aborted) return done(new ApiError('invalid_parameter', 'the body was cut off'));
    const encoding = request.headers['content-encoding'];
    if (encoding === undefined || bytes.length === 0 || !/gzip/i.test(encoding))
      return decode(request, bytes, done);
    const { bodyLimit } = request.routeOptions;
    const ownLimit =
      gzip?.max_length && (gzip.max_length < bodyLimit || bodyLimit === maxSent)
        ? gzip.max_length
        : undefined;
    const tooLarge = (): Error =>
      ownLimit ? bodyTooLarge(ownLimit, 'server.decoding.gzip.max_length') : pastRouteLimit(request);
    inflate(request, bytes, ownLimit ?? bodyLimit, tooLarge).then(
      (inflated) => decode(request, inflated, done),
      done,
    );
  });
}

async function inflate(
  request: FastifyRequest,
  bytes: Buffer,
  limit: number,
  tooLarge: () => Error,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createGunzip().end(bytes) as AsyncIterable<Buffer>) {
      size += chunk.length;
      const refusal =
        size > limit ? tooLarge() : request.server.inFlight.holdBody(request, bytes.length + size);
      if (refusal) throw refusal;
      chunks.push(chunk);
    }
  } catch (error) {
    if (error instanceof PosternError) throw error;
    throw new ApiError('invalid_parameter', `could not decompress the body: ${messageOf(error)}`);
  }
  return Buffer.concat(chunks);
}

/** OPA takes any type, or none, for JSON unless it mentions YAML. Fastify would refuse some with a 415. */
export function settleContentType({ headers }: Pick<FastifyRequest, 'headers'>): void {
  const given = headers['content-type'];
  if (given !== JSON_TYPE) headers['content-type'] = given?.includes('yaml') ? YAML_TYPE : JSON_TYPE;
}

/** The type as it was before `settleContentType`. */
export function sentContentType({ raw: { rawHeaders } }: FastifyRequest): string | undefined {
  return rawHeaders.find((_, at) => at % 2 === 1 && rawHeaders[at - 1]!.toLowerCase() === 'content-type');
}

/** Replaces Fastify's refusal of a long body with one that names the limit. Other errors pass. */
export function explainBodyError(error: FastifyError, reply: FastifyReply): Error {
  const isTooLarge = error.code === 'FST_ERR_CTP_BODY_TOO_LARGE';
  // Closing under a client that is still sending would reset the connection before it has read the refusal.
  if (isTooLarge || error.code === 'overloaded') reply.removeHeader('connection');
  return isTooLarge ? pastRouteLimit(reply.request) : error;
}

export function bodyTooLarge(limit: number, flag: string): ApiError {
  return new ApiError('invalid_parameter', `request body too large: the limit is ${limit} bytes (${flag})`);
}

function pastRouteLimit({ routeOptions }: FastifyRequest): ApiError {
  return bodyTooLarge(routeOptions.bodyLimit, routeOptions.config.bodyLimitFlag ?? '--max-body-size');
}

function decode(
  request: FastifyRequest,
  bytes: Buffer,
  done: (error: Error | null, text?: string) => void,
): void {
  let text: string;
  try {
    // A first byte past ASCII is a byte-order mark, as Windows tools write.
    const isPlain =
      (bytes[0] ?? 0) < 0x80 && (request.method !== 'PUT' || !request.routeOptions.config.isBodySource);
    text = isPlain ? bytes.toString() : decodeText(bytes);
  } catch (error) {
    return done(new ApiError('invalid_parameter', `could not read the body: ${messageOf(error)}`));
  }
  done(request.server.inFlight.holdText(request, text) ?? null, text);
}
