import { gunzip } from 'node:zlib';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { messageOf } from '../value/errors.js';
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
    const encoding = request.headers['content-encoding'];
    if (encoding === undefined || bytes.length === 0 || !/gzip/i.test(encoding))
      return decode(request, bytes, done);
    const { bodyLimit } = request.routeOptions;
    const ownLimit =
      gzip?.max_length && (gzip.max_length < bodyLimit || bodyLimit === maxSent)
        ? gzip.max_length
        : undefined;
    gunzip(bytes, { maxOutputLength: ownLimit ?? bodyLimit }, (error, inflated) => {
      if (!error) decode(request, inflated, done);
      else if (error instanceof RangeError)
        done(ownLimit ? bodyTooLarge(ownLimit, 'server.decoding.gzip.max_length') : pastRouteLimit(request));
      else done(new ApiError('invalid_parameter', `could not decompress the body: ${error.message}`));
    });
  });
}

/** OPA takes any type, or none, for JSON unless it mentions YAML. Fastify would refuse some with a 415. */
export function settleContentType({ headers }: FastifyRequest): void {
  const given = headers['content-type'];
  if (given !== JSON_TYPE) headers['content-type'] = given?.includes('yaml') ? YAML_TYPE : JSON_TYPE;
}

/** The type as it was before `settleContentType`. */
export function sentContentType({ raw: { rawHeaders } }: FastifyRequest): string | undefined {
  return rawHeaders.find((_, at) => at % 2 === 1 && rawHeaders[at - 1]!.toLowerCase() === 'content-type');
}

/** Replaces Fastify's refusal of a long body with one that names the limit. Other errors pass. */
export function explainBodyError(error: FastifyError, reply: FastifyReply): Error {
  if (error.code !== 'FST_ERR_CTP_BODY_TOO_LARGE') return error;
  // Closing under a client that is still sending would reset the connection before it has read the refusal.
  reply.removeHeader('connection');
  return pastRouteLimit(reply.request);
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
  done(null, text);
}
