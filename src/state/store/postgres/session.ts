import { failureOf, StoreError } from '../store.js';
import { Connection, describeFailure } from './connection.js';
import type { DatabaseUrl } from './database-url.js';
import { CHANNEL, migrate } from './schema.js';

/** After a failure, work is refused for this share of the time that it took to fail. */
const REST_SHARE = 0.1;

export class UnknownOutcomeError extends StoreError {
  override readonly cause: unknown;

  constructor(cause: unknown) {
    super('store_unavailable', `the write may or may not have been stored: ${describeFailure(cause)}`);
    this.cause = cause;
  }
}

/** A listening connection that is made again when it is needed and lost. Its users take turns. */
export class Session {
  readonly #url: DatabaseUrl;
  readonly #hear: (payload: string | undefined) => void;
  #connection: Connection | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isMigrated = false;
  #rest: { readonly until: number; readonly error: StoreError } | undefined;

  constructor(url: DatabaseUrl, hear: (payload: string | undefined) => void) {
    this.#url = url;
    this.#hear = hear;
  }

  /** Rejects with a `StoreError`. */
  use<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(() => this.#attempt(work));
    this.#queue = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    await this.#queue;
    await this.#connection?.close();
  }

  async #attempt<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const started = performance.now();
    // The writes that queued up behind a silent server must not each wait for it in turn.
    if (this.#rest && started < this.#rest.until) throw this.#rest.error;
    try {
      return await work(await this.#connected());
    } catch (error) {
      // After a failover, the same address may lead to a better server.
      await this.#connection?.close();
      const now = performance.now();
      const cause = error instanceof UnknownOutcomeError ? error.cause : error;
      this.#rest = { until: now + (now - started) * REST_SHARE, error: storeErrorOf(this.#url, cause) };
      throw storeErrorOf(this.#url, error);
    }
  }

  async #connected(): Promise<Connection> {
    if (this.#connection && !this.#connection.isLost) return this.#connection;
    await this.#connection?.close();
    const connection = (this.#connection = await Connection.open(this.#url));
    // Only once: tables that vanish later are a fault, and not an empty store to be followed.
    if (!this.#isMigrated) await migrate(connection);
    this.#isMigrated = true;
    await connection.listen(CHANNEL, this.#hear);
    return connection;
  }
}

export function storeErrorOf(url: DatabaseUrl, error: unknown): StoreError {
  return failureOf(
    url,
    error instanceof StoreError ? error.code : 'store_unavailable',
    describeFailure(error),
  );
}
