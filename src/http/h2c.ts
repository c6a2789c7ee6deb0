import type http from 'node:http';
import type * as Http2 from 'node:http2';
import type { Socket } from 'node:net';
import { lazyPackage } from '../value/lazy.js';

const http2 = lazyPackage<typeof Http2>('node:http2');

/** How a client of HTTP/2 starts a connection. No method of HTTP/1 starts so. */
const PREFACE = 'PRI ';
const MAX_STREAMS = 250;

/** Lets a plain HTTP server take HTTP/2 too, from clients that start with it. The result ends their sessions gently. */
export function acceptH2c(server: http.Server, handler: http.RequestListener): () => void {
  const sessions = new Set<Http2.ServerHttp2Session>();
  const inner = http2().createServer(
    { settings: { maxConcurrentStreams: MAX_STREAMS } },
    (request, response) => handler(asHttp1(request), response as unknown as http.ServerResponse),
  );
  inner.on('stream', (stream) => {
    stream.setTimeout(server.headersTimeout);
    // Until there is a reply, the silence may be our own.
    stream.on('timeout', () => stream.headersSent && stream.destroy());
  });
  inner.on('session', (session) => {
    sessions.add(session.once('close', () => sessions.delete(session)));
    session.setTimeout(server.keepAliveTimeout, () => session.close());
  });

  const [serveHttp1] = server.listeners('connection') as [(socket: Socket) => void];
  server.off('connection', serveHttp1).on('connection', async (socket) => {
    const start = await peek(socket, server.headersTimeout);
    if (start === PREFACE)
      return void inner.emit('connection', Object.assign(socket, { allowHalfOpen: false }));
    serveHttp1.call(server, socket);
    socket.resume();
  });
  return () => sessions.forEach((session) => session.close());
}

/** The first bytes, which stay unread. Never resolves if they do not come. */
function peek(socket: Socket, timeoutMs: number): Promise<string> {
  const giveUp = (): void => void socket.destroy();
  const timer = setTimeout(giveUp, timeoutMs);
  socket
    .on('error', giveUp)
    .once('end', giveUp)
    .once('close', () => clearTimeout(timer));
  return new Promise((resolve) => {
    socket.on('readable', function look() {
      const start = socket.read(PREFACE.length) as Buffer | null;
      if (!start) return;
      clearTimeout(timer);
      socket.off('readable', look).off('end', giveUp).unshift(start);
      resolve(start.toString('latin1'));
    });
  });
}

/** Makes the headers read as those of HTTP/1 do. */
function asHttp1(request: Http2.Http2ServerRequest): http.IncomingMessage {
  const rawHeaders = request.rawHeaders.filter((_, at, all) => !all[at - (at % 2)]!.startsWith(':'));
  request.headers.host ??= request.authority;
  const headersDistinct: Record<string, string[]> = Object.create(null);
  for (let at = 0; at < rawHeaders.length; at += 2)
    (headersDistinct[rawHeaders[at]!] ??= []).push(rawHeaders[at + 1]!);
  const members = { rawHeaders: { value: rawHeaders }, headersDistinct: { value: headersDistinct } };
  return Object.defineProperties(request, members) as unknown as http.IncomingMessage;
}
