import { gzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { printJson } from '../value/print-json.js';
import type { Value } from '../value/value.js';

const SMALLEST_COMPRESSED = 1024;
const ACCEPTS_GZIP = /(^|,)\s*gzip\s*(,|$|;\s*q=(?!0(\.0*)?\s*(,|$)))/i;
const PRETTY = { indent: '  ' };

// With a serializer, Fastify leaves the content type as it is. Without one, it adds a charset.
const asPrinted = (text: string): string => text;

/** Sends a document as OPA prints it. */
export function sendJson(reply: FastifyReply, document: Value, pretty: boolean = false): void {
  sendJsonText(reply, printJson(document, pretty ? PRETTY : undefined));
}

/** Sends printed JSON, compressed if it is long and the client accepts that. */
export function sendJsonText(reply: FastifyReply, json: string): void {
  const text = `${json}\n`;
  reply.type('application/json').serializer(asPrinted);
  if (text.length >= SMALLEST_COMPRESSED) {
    reply.vary('Accept-Encoding');
    if (ACCEPTS_GZIP.test(reply.request.headers['accept-encoding'] ?? '')) return sendCompressed(reply, text);
  }
  reply.send(text);
}

function sendCompressed(reply: FastifyReply, text: string): void {
  gzip(text, (error, bytes) => {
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
