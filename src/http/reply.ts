import { gzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { printJson } from '../value/print-json.js';
import type { Value } from '../value/value.js';
import type { ServerSection } from './server-section.js';

interface Compression {
  readonly minLength: number;
  readonly level: number | undefined;
}

declare module 'fastify' {
  interface FastifyInstance {
    readonly compression: Compression;
  }
}

const ACCEPTS_GZIP = /(^|,)\s*gzip\s*(,|$|;\s*q=(?!0(\.0*)?\s*(,|$)))/i;
const PRETTY = { indent: '  ' };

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

/** Sends printed JSON, compressed if it is long and the client accepts that. */
export function sendJsonText(reply: FastifyReply, json: string): void {
  const text = `${json}\n`;
  reply.type('application/json').serializer(asPrinted);
  if (text.length >= reply.server.compression.minLength) {
    reply.vary('Accept-Encoding');
    if (ACCEPTS_GZIP.test(reply.request.headers['accept-encoding'] ?? '')) return sendCompressed(reply, text);
  }
  reply.send(text);
}

function sendCompressed(reply: FastifyReply, text: string): void {
  gzip(text, { level: reply.server.compression.level }, (error, bytes) => {
    if (error) reply.send(text);
    else reply.header('content-encoding', 'gzip').send(bytes);
  });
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
