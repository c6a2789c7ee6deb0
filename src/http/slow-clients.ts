import type { ServerOptions } from 'node:https';
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply } from 'fastify';

const CHECKS_PER_TIMEOUT = 4;
/** A body earns one more `--client-timeout` for each of these that arrives. */
const BYTES_PER_TIMEOUT = 2 ** 20;
const TIMEOUTS_PER_REQUEST = 10;

const checkInterval = (timeoutMs: number): number => Math.ceil(timeoutMs / CHECKS_PER_TIMEOUT);

/** The bounds that Node.js keeps itself: on the handshake, the headers and the whole of a request. */
export function timeoutOptions(timeoutMs: number): ServerOptions {
  return {
    handshakeTimeout: timeoutMs,
    headersTimeout: Math.ceil(timeoutMs),
    requestTimeout: Math.ceil(timeoutMs) * TIMEOUTS_PER_REQUEST,
    connectionsCheckingInterval: checkInterval(timeoutMs),
  };
}

/** Drops a request whose body stalls or trickles. It counts checks, so a pause of our own costs a client little. */
export function dropSlowSenders(app: FastifyInstance, timeoutMs: number): void {
  const arriving = new Map<FastifyReply, { checks: number; bytesRead: number } | undefined>();
  const timer = setInterval(() => {
    for (const [reply, earlier] of arriving) {
      const { bytesRead } = reply.request.socket;
      const hasAdvanced = !earlier || bytesRead - earlier.bytesRead >= BYTES_PER_TIMEOUT;
      if (reply.request.raw.complete || reply.request.raw.destroyed) arriving.delete(reply);
      else if (hasAdvanced) arriving.set(reply, { checks: 0, bytesRead });
      else if (++earlier.checks >= CHECKS_PER_TIMEOUT) reply.raw.destroy();
    }
  }, checkInterval(timeoutMs)).unref();
  app.addHook('onClose', async () => clearInterval(timer));
  app.addHook('preParsing', (request, reply, _payload, done) => {
    if (request.method !== 'GET') arriving.set(reply, undefined);
    done();
  });
  app.addHook('onSend', (_request, reply, _payload, done) => {
    arriving.delete(reply);
    done();
  });
}

/** Drops the connections on which a reply waits and nothing moves. Gives the timer to clear. */
export function dropSlowReaders(connections: ReadonlySet<Socket>, timeoutMs: number): NodeJS.Timeout {
  return setInterval(() => {
    // Node.js puts off a socket's timeout while a write advances, and sets its own again once the reply is out.
    for (const socket of connections)
      if (socket.writableLength > 0 && socket.timeout !== timeoutMs) socket.setTimeout(timeoutMs);
  }, checkInterval(timeoutMs)).unref();
}
