import { parseJson } from '../../value/parse-json.js';
import { isPlainObject, type PlainObject } from '../../value/value.js';
import { type Exchange, exchange, ServiceError } from './exchange.js';
import type { OAuth2Config } from './service-config.js';

const RENEW_EARLY_MS = 10_000;
const MAX_REPLY_BYTES = 2 ** 20;

/** Gets access tokens by the client-credentials grant, and keeps each until shortly before it expires. */
export class OAuth2Tokens {
  readonly #config: OAuth2Config;
  #held: { readonly token: string; readonly renewAt: number } | undefined;

  constructor(config: OAuth2Config) {
    this.#config = config;
  }

  async token(options: Pick<Exchange, 'tls' | 'timeoutMs' | 'signal'>): Promise<string> {
    if (this.#held && performance.now() < this.#held.renewAt) return this.#held.token;
    const {
      token_url: url,
      client_id,
      client_secret,
      scopes,
      additional_headers,
      additional_parameters,
    } = this.#config;
    const form = new URLSearchParams([['grant_type', 'client_credentials'], ...additional_parameters] as [
      string,
      string,
    ][]);
    if (scopes.length > 0) form.set('scope', scopes.join(' '));
    const headers = {
      authorization: `Basic ${Buffer.from(`${client_id}:${client_secret}`).toString('base64')}`,
      'content-type': 'application/x-www-form-urlencoded',
      ...additional_headers,
    };
    const reply = await exchange({
      ...options,
      url,
      method: 'POST',
      headers,
      body: String(form),
      maxReplyBytes: MAX_REPLY_BYTES,
    });
    if (reply.status !== 200) throw new ServiceError(`the OAuth2 server replied with status ${reply.status}`);

    const { access_token: token, token_type: type, expires_in: lifetime } = objectIn(reply.body);
    if (typeof token !== 'string' || typeof type !== 'string' || type.toLowerCase() !== 'bearer')
      throw new ServiceError('the OAuth2 server gave no bearer token');
    this.#held = {
      token: token.trim(),
      renewAt: performance.now() + Number(lifetime) * 1000 - RENEW_EARLY_MS,
    };
    return this.#held.token;
  }

  /** For a token that was refused before its time. */
  forget(): void {
    this.#held = undefined;
  }
}

function objectIn(body: Buffer): PlainObject {
  try {
    const value = parseJson(body.toString());
    return isPlainObject(value) ? value : {};
  } catch {
    return {};
  }
}
