import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { messageOf } from '../value/errors.js';
import { bindAddresses } from './bind.js';
import { acceptH2c } from './h2c.js';
import type { ListenSettings } from './settings.js';
import { acceptPlainRequests } from './shortcut/accept.js';
import type { Shortcut } from './shortcut/connection.js';
import { dropSlowReaders, timeoutOptions } from './slow-clients.js';
import { loadTls } from './tls.js';

/** Longer than the 90 s of Go's client, so that the client closes first and never loses a request to us. */
const KEEP_ALIVE_MS = 120_000;
/** As in OPA. The URL counts too, and may hold the input. */
const MAX_HEADER_BYTES = 2 ** 20;
const DRAIN_POLL_MS = 20;

/** Serves one handler on several addresses. */
export class Listeners {
  /** Where it listens, with the ports that the system chose. */
  urls: readonly string[] = [];
  readonly #handler: http.RequestListener;
  readonly #shortcut: Shortcut | undefined;
  readonly #settings: ListenSettings;
  readonly #log: Logger;
  #tls: SecureContextOptions | undefined;
  readonly #servers: http.Server[] = [];
  readonly #connections = new Set<Socket>();
  /** For the connections that Node's HTTP server does not hold. */
  readonly #connectionEnders: (() => void)[] = [];
  readonly #readerChecks: NodeJS.Timeout;
  readonly #refresh: NodeJS.Timeout | undefined;
  /** For adopted connections, by whether they are secure. */
  readonly #adopters = new Map<boolean, http.Server>();

  constructor(handler: http.RequestListener, settings: ListenSettings, log: Logger, shortcut?: Shortcut) {
    this.#shortcut = shortcut;
    this.#log = log;
    this.#handler = handler;
    this.#settings = settings;
    this.#tls = loadTls(settings);
    this.#readerChecks = dropSlowReaders(this.#connections, settings.clientTimeoutMs);
    if (settings.tlsRefreshMs > 0)
      this.#refresh = setInterval(() => this.#refreshCertificates(), settings.tlsRefreshMs);
  }

  async open(): Promise<void> {
    this.urls = await bindAddresses(this.#settings, (isSecure) => this.#createServer(isSecure), this.#log);
  }

  /** Serves a connection that another process has accepted. */
  adopt(socket: Socket, isSecure: boolean): void {
    let server = this.#adopters.get(isSecure);
    if (!server) {
      this.#adopters.set(isSecure, (server = this.#createServer(isSecure)));
      // Node.js keeps its timeouts, and knows which connections are idle, only from this event on.
      server.emit('listening');
    }
    server.emit('connection', Object.assign(socket.setNoDelay(), { allowHalfOpen: !isSecure }));
  }

  /** New connections get what the files now hold. If that is not usable it throws, and nothing changes. */
  reloadCertificates(): void {
    this.#tls = loadTls(this.#settings);
    for (const server of this.#servers)
      if (server instanceof https.Server) server.setSecureContext(this.#tls!);
  }

  /** Stops accepting, and gives requests in flight the grace period. */
  async close(): Promise<void> {
    clearInterval(this.#refresh);
    clearInterval(this.#readerChecks);
    const closed = this.#servers.map((server) => {
      server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
      return new Promise((resolve) => server.close(resolve));
    });
    const deadline = performance.now() + this.#settings.shutdownGraceSeconds * 1000;
    const poll = setInterval(() => {
      for (const endConnections of this.#connectionEnders) endConnections();
      for (const server of this.#servers) server.closeIdleConnections();
      const isLate = performance.now() >= deadline;
      if (isLate) this.#log.warn('The grace period is over: closing the connections that remain.');
      // Node.js does not count a connection as idle before its first request.
      for (const socket of this.#connections) if (isLate || socket.bytesRead === 0) socket.destroy();
    }, DRAIN_POLL_MS);
    await Promise.all(closed);
    // No server waits for the adopted ones.
    for (const socket of this.#connections) await new Promise((resolve) => socket.once('close', resolve));
    clearInterval(poll);
  }

  #refreshCertificates(): void {
    try {
      this.reloadCertificates();
    } catch (error) {
      this.#log.error(
        { error: messageOf(error) },
        'Cannot refresh the certificate: the old one stays in use.',
      );
    }
  }

  #createServer(isSecure: boolean): http.Server {
    const options = {
      ...timeoutOptions(this.#settings.clientTimeoutMs),
      keepAliveTimeout: KEEP_ALIVE_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      requireHostHeader: false,
    };
    const server = isSecure
      ? https.createServer({ ...options, ...this.#tls }, this.#handler)
      : http.createServer(options, this.#handler);
    if (!isSecure && this.#settings.acceptsH2c) this.#connectionEnders.push(acceptH2c(server, this.#handler));
    if (this.#shortcut) this.#connectionEnders.push(acceptPlainRequests(server, this.#shortcut));
    const track = (socket: Socket): void => {
      this.#connections.add(socket.once('close', () => this.#connections.delete(socket)));
    };
    this.#servers.push(server.on('connection', track).on('secureConnection', track));
    return server;
  }
}
