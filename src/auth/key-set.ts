import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose';
import { messageOf } from '../value/errors.js';
import { readAtMost } from '../value/read-at-most.js';

const KEPT_MS = 3_600_000;
const PAUSE_AFTER_UNKNOWN_KEY_MS = 5000;
const PAUSE_AFTER_FAILURE_MS = 1000;
const FETCH_TIMEOUT_MS = 5000;
const MAX_REPLY_BYTES = 2 ** 20;

export interface Keys {
  readonly ids: ReadonlySet<string | undefined>;
  readonly find: JWTVerifyGetKey;
  readonly expiresAt: number;
}

/** An issuer's public keys. The library's own remote set would ask a failing server again for every request. */
export class KeySet {
  readonly #url: URL;
  readonly #warn: (message: string) => void;
  readonly #now: () => number;
  #keys: Keys | undefined;
  #fetching: Promise<void> | undefined;
  #pausedUntil = 0;

  constructor(url: URL, warn: (message: string) => void, now: () => number = () => performance.now()) {
    this.#url = url;
    this.#warn = warn;
    this.#now = now;
  }

  /** The keys in hand, unless they are too old. */
  get current(): Keys | undefined {
    return this.#keys && this.#now() < this.#keys.expiresAt ? this.#keys : undefined;
  }

  /** As `current`, after a fetch if that might bring this key. Anyone can name a key, so fetches are spaced out. */
  async including(id: string | undefined): Promise<Keys | undefined> {
    const known = this.current;
    if (known && (id === undefined || known.ids.has(id))) return known;
    if (!this.#fetching && this.#now() >= this.#pausedUntil) {
      if (known) this.#pause(PAUSE_AFTER_UNKNOWN_KEY_MS);
      this.#fetching = this.#refresh().finally(() => (this.#fetching = undefined));
    }
    await this.#fetching;
    return this.current;
  }

  async #refresh(): Promise<void> {
    try {
      const { createLocalJWKSet } = await import('jose');
      const signal = AbortSignal.timeout(FETCH_TIMEOUT_MS);
      const reply = await fetch(this.#url, { redirect: 'error', signal });
      const text = await readText(reply);
      if (!reply.ok) throw new Error(`status ${reply.status}`);
      const document = JSON.parse(text) as JSONWebKeySet;
      const find = createLocalJWKSet(document);
      const ids = new Set(document.keys.map(({ kid }) => kid));
      this.#keys = { ids, find, expiresAt: this.#now() + KEPT_MS };
    } catch (error) {
      this.#pause(PAUSE_AFTER_FAILURE_MS);
      const { origin, pathname } = this.#url;
      const fault = error instanceof SyntaxError ? 'not JSON' : messageOf((error as Error).cause ?? error);
      this.#warn(`could not fetch signing keys from ${origin}${pathname}: ${fault}`);
    }
  }

  #pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, this.#now() + ms);
  }
}

async function readText({ body }: Response): Promise<string> {
  const tooLarge = (): Error => new Error(`more than ${MAX_REPLY_BYTES} bytes`);
  return body ? new TextDecoder().decode(await readAtMost(body, MAX_REPLY_BYTES, tooLarge)) : '';
}
