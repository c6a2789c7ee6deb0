import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { SettingsError } from '../settings/setting.js';
import { messageOf, PosternError } from '../value/errors.js';
import { type Address, describeAddress, type TcpAddress } from './address.js';
import { acceptH2c } from './h2c.js';
import type { ListenSettings } from './settings.js';
import { dropSlowReaders, timeoutOptions } from './slow-clients.js';
import { loadTls } from './tls.js';
import { listenOnSocket } from './unix-socket.js';

/** Longer than the 90 s of Go's client, so that the client closes first and never loses a request to us. */
const KEEP_ALIVE_MS = 120_000;
/** As in OPA. The URL counts too, and may hold the input. */
const MAX_HEADER_BYTES = 2 ** 20;
const DRAIN_POLL_MS = 20;
const NO_SUCH_FAMILY = new Set(['EADDRNOTAVAIL', 'EAFNOSUPPORT']);

/** Serves one handler on several addresses. */
export class Listeners {
  /** Where it listens, with the ports that the system chose. */
  readonly urls: string[] = [];
  readonly #handler: http.RequestListener;
  readonly #settings: ListenSettings;
  readonly #log: Logger;
  #tls: SecureContextOptions | undefined;
  readonly #servers: http.Server[] = [];
  readonly #connections = new Set<Socket>();
  readonly #sessionEnders: (() => void)[] = [];
  readonly #readerChecks: NodeJS.Timeout;
  #refresh: NodeJS.Timeout | undefined;

  constructor(handler: http.RequestListener, settings: ListenSettings, log: Logger) {
    this.#log = log;
    this.#handler = handler;
    this.#settings = settings;
    this.#tls = loadTls(settings);
    this.#readerChecks = dropSlowReaders(this.#connections, settings.clientTimeoutMs);
  }

  async open(): Promise<void> {
    if (this.#settings.addresses.length === 0) throw new SettingsError('--addr needs at least one address');
    for (const address of this.#settings.addresses) {
      try {
        await this.#listen(address);
      } catch (error) {
        throw new PosternError(
          'listen_failed',
          `cannot listen on ${describeAddress(address)}: ${messageOf(error)}`,
        );
      }
    }
    if (this.#settings.tlsRefreshMs > 0)
      this.#refresh = setInterval(() => this.#refreshCertificates(), this.#settings.tlsRefreshMs);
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
      for (const endSessions of this.#sessionEnders) endSessions();
      for (const server of this.#servers) server.closeIdleConnections();
      const isLate = performance.now() >= deadline;
      if (isLate) this.#log.warn('The grace period is over: closing the connections that remain.');
      // Node.js does not count a connection as idle before its first request.
      for (const socket of this.#connections) if (isLate || socket.bytesRead === 0) socket.destroy();
    }, DRAIN_POLL_MS);
    await Promise.all(closed);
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

  async #listen(address: Address): Promise<void> {
    if ('socketPath' in address) {
      await listenOnSocket(this.#createServer(false), address.socketPath, this.#settings.socketMode);
      this.urls.push(describeAddress(address));
    } else if (address.host === 'localhost') {
      // Clients disagree on which family the name means.
      const port = await this.#listenOnTcp({ ...address, host: '127.0.0.1' });
      await this.#listenOnTcp({ ...address, host: '::1', port }).catch((error: NodeJS.ErrnoException) => {
        if (!NO_SUCH_FAMILY.has(error.code ?? '')) throw error;
      });
    } else {
      await this.#listenOnTcp(address);
    }
  }

  async #listenOnTcp({ host, port, scheme = this.#tls ? 'https' : 'http' }: TcpAddress): Promise<number> {
    const server = this.#createServer(scheme === 'https');
    await once(server.listen({ host: host || undefined, port }), 'listening');
    const bound = server.address() as AddressInfo;
    this.urls.push(describeAddress({ scheme, host: bound.address, port: bound.port }));
    return bound.port;
  }

  #createServer(isSecure: boolean): http.Server {
    if (isSecure && !this.#tls)
      throw new SettingsError('HTTPS needs --tls-cert-file and --tls-private-key-file');
    const options = {
      ...timeoutOptions(this.#settings.clientTimeoutMs),
      keepAliveTimeout: KEEP_ALIVE_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      requireHostHeader: false,
    };
    const server = isSecure
      ? https.createServer({ ...options, ...this.#tls }, this.#handler)
      : http.createServer(options, this.#handler);
    if (!isSecure && this.#settings.acceptsH2c) this.#sessionEnders.push(acceptH2c(server, this.#handler));
    const track = (socket: Socket): void => {
      this.#connections.add(socket.once('close', () => this.#connections.delete(socket)));
    };
    // Failing to accept one connection, for want of file descriptors say, must not end the process.
    server.once('listening', () =>
      server.on('error', (error) => this.#log.error({ err: error }, 'Cannot accept.')),
    );
    this.#servers.push(server.on('connection', track).on('secureConnection', track));
    return server;
  }
}
