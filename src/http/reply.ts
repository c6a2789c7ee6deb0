import type { IncomingHttpHeaders } from 'node:http';
import { gzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { printJson } from '../value/print-json.js';
import type { Value } from '../value/value.js';
import type { ServerSection } from './server-section.js';

interface Compression {
  readonly minLength: number;
  readonly level: number | undefined;
}

interface EncodedJson {
  readonly headers: Readonly<Record<string, string>> | undefined;
  readonly body: string | Buffer;
}

declare module 'fastify' {
  interface FastifyInstance {
    readonly compression: Compression;
  }
}

const ACCEPTS_GZIP = /(^|,)\s*gzip\s*(,|$|;\s*q=(?!0(\.0*)?\s*(,|$)))/i;
export const PRETTY = { indent: '  ' };

// With a serializer, Fastify leaves the content type as it is. Without one, it adds a charset.
const asPrinted = (text: string): string => text;

export function compressionOf(section: ServerSection | undefined): Compression {
  const given = section?.encoding?.gzip;
  return { minLength: given?.min_length ?? 1024, level: given?.compression_level };
}

/** Sends a document as OPA prints it. */
export function sendJson(reply: FastifyReply, document: Value, pretty: boolean = false): void {
  sendJsonText(reply, printJson(document, pretty ? PRETTY : undefined));
}

export function sendJsonText(reply: FastifyReply, json: string): void {
  reply.type('application/json').serializer(asPrinted);
  whenReady(reply, encodeJson(json, reply.request.headers, reply.server.compression), ({ headers, body }) => {
    if (headers) reply.headers(headers);
    reply.send(body);
  });
}

/** Printed JSON as the body of a reply, compressed if it is long and the client accepts that. */
export function encodeJson(
  json: string,
  asked: IncomingHttpHeaders,
  { minLength, level }: Compression,
): EncodedJson | Promise<EncodedJson> {
  const text = `${json}\n`;
  if (text.length < minLength) return { headers: undefined, body: text };
  const plain = { headers: { vary: 'Accept-Encoding' }, body: text };
  if (!ACCEPTS_GZIP.test(asked['accept-encoding'] ?? '')) return plain;
  const headers = { ...plain.headers, 'content-encoding': 'gzip' };
  return new Promise((resolve) =>
    gzip(text, { level }, (error, body) => resolve(error ? plain : { headers, body })),
  );
}

/** Calls `send` with a value that may be promised, and makes no promise if it is not. */
export function whenReady<Result>(
  reply: FastifyReply,
  result: Result | Promise<Result>,
  send: (result: Result) => void,
): void {
  if (!(result instanceof Promise)) return send(result);
  result.then(send).catch((error: unknown) => {
    // Fastify would send anything but an Error as a 200.
    reply.send(error instanceof Error ? error : new Error(String(error)));
  });
}
