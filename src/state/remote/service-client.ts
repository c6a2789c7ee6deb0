import { readFile } from 'node:fs/promises';
import type Tls from 'node:tls';
import { messageOf } from '../../value/errors.js';
import { lazyPackage } from '../../value/lazy.js';
import { decodePem } from '../../value/pem.js';
import { decodeText } from '../../value/text.js';
import { VERSION } from '../../value/version.js';
import { type Exchange, exchange, ServiceError, type ServiceReply } from './exchange.js';
import { OAuth2Tokens } from './oauth2.js';
import { MAX_SECONDS, type ServiceConfig } from './service-config.js';

const loadTls = lazyPackage<typeof Tls>('node:tls');

export interface ServiceRequest extends Partial<
  Pick<Exchange, 'method' | 'headers' | 'body' | 'maxReplyBytes' | 'signal'>
> {
  /** Follows the service's URL. */
  readonly path: string;
  /** How long the server is asked to hold the request, in a long poll. */
  readonly waitSeconds?: number;
}

/** Talks to one entry of `services`. Files of tokens and certificates are read each time, so they may rotate. */
export class ServiceClient {
  readonly #config: ServiceConfig;
  readonly #oauth2: OAuth2Tokens | undefined;

  constructor(config: ServiceConfig) {
    this.#config = config;
    this.#oauth2 = config.credentials?.oauth2 && new OAuth2Tokens(config.credentials.oauth2);
  }

  /** Resolves to a reply of any status, or rejects with a `ServiceError`. */
  async send(request: ServiceRequest): Promise<ServiceReply> {
    const { path, method = 'GET', body, maxReplyBytes = 2 ** 20, waitSeconds = 0, signal } = request;
    const { url, headers, response_header_timeout_seconds: timeout } = this.#config;
    const timeoutMs = (timeout || MAX_SECONDS) * 1000;
    const tls = await this.#tlsOptions();
    const reply = await exchange({
      url: new URL(`${url.href.replace(/\/+$/, '')}/${path.replace(/^\/+|\/+$/g, '')}`),
      method,
      headers: {
        'user-agent': `Postern/${VERSION}`,
        ...headers,
        ...request.headers,
        ...(await this.#authorization({ tls, timeoutMs, signal })),
      },
      body,
      tls,
      timeoutMs: Math.min(timeoutMs + waitSeconds * 1000, MAX_SECONDS * 1000),
      maxReplyBytes,
      signal,
    });
    if (reply.status === 401) this.#oauth2?.forget();
    return reply;
  }

  async #authorization(
    options: Pick<Exchange, 'tls' | 'timeoutMs' | 'signal'>,
  ): Promise<Record<string, string>> {
    if (this.#oauth2) return { authorization: `Bearer ${await this.#oauth2.token(options)}` };
    const bearer = this.#config.credentials?.bearer;
    if (!bearer) return {};
    return {
      authorization: `${bearer.scheme} ${bearer.token ?? (await readText(bearer.token_path!)).trim()}`,
    };
  }

  async #tlsOptions(): Promise<Exchange['tls']> {
    const { tls, allow_insecure_tls: isInsecure, credentials } = this.#config;
    const client = credentials?.client_tls;
    const trust = tls?.ca_cert === undefined ? client : tls;
    const systemRoots = trust?.system_ca_required ? loadTls().rootCertificates : [];
    return {
      rejectUnauthorized: !isInsecure,
      ...(trust?.ca_cert && { ca: [await readText(trust.ca_cert, decodePem), ...systemRoots] }),
      ...(client && {
        cert: await readText(client.cert, decodePem),
        key: await readText(client.private_key, decodePem),
        passphrase: client.private_key_passphrase,
      }),
    };
  }
}

async function readText(path: string, decode: (bytes: Buffer) => string = decodeText): Promise<string> {
  try {
    return decode(await readFile(path));
  } catch (error) {
    throw new ServiceError(`cannot read ${path}: ${messageOf(error)}`);
  }
}
