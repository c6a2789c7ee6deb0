import type { Socket } from 'node:net';
import type { Client } from 'pg';
import { messageOf } from '../../../value/errors.js';
import type { DatabaseUrl } from './database-url.js';

/** How long the server may be silent while we wait for it. TCP alone takes minutes to notice a lost peer. */
const PATIENCE_MS = 5000;
const CHECK_MS = 500;
/** The slowest upload that is not taken for silence. */
const SLOWEST_BYTES_PER_MS = 1000;

// Whatever the database's own defaults are: a commit must be durable, and must not wait long behind an import.
// On a large store, the planner would otherwise compile every poll to machine code.
const SESSION = `
  SET lock_timeout = '3s';
  SET jit = off;
  SET default_transaction_isolation = 'read committed';
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`;

/** One session, for one statement at a time. It is given up when the server goes silent. */
export class Connection {
  readonly #client: Client;
  #isLost = false;

  private constructor(client: Client) {
    this.#client = client.on('error', () => (this.#isLost = true));
  }

  static async open(url: DatabaseUrl): Promise<Connection> {
    const { Client } = await import('pg');
    const client = new Client({ connectionString: url.reveal(), fallback_application_name: 'postern' });
    const connection = new Connection(client);
    try {
      await connection.#watch(client.connect(), PATIENCE_MS);
      await connection.query(SESSION);
      return connection;
    } catch (error) {
      connection.#socket.destroy();
      throw error;
    }
  }

  get isLost(): boolean {
    return this.#isLost;
  }

  /** Without values, `sql` may be several statements. They are one transaction, and give no rows. */
  async query<Row>(sql: string, values?: unknown[], patienceMs: number = PATIENCE_MS): Promise<Row[]> {
    const written = this.#socket.bytesWritten;
    const result = this.#client.query(sql, values);
    const uploadMs = (this.#socket.bytesWritten - written) / SLOWEST_BYTES_PER_MS;
    return (await this.#watch(result, patienceMs + (uploadMs || 0))).rows as Row[];
  }

  async listen(channel: string, hear: (payload: string | undefined) => void): Promise<void> {
    this.#client.on('notification', ({ payload }) => hear(payload));
    await this.query(`LISTEN ${this.#client.escapeIdentifier(channel)}`);
  }

  /** Rolls back a transaction that is still open. */
  async close(): Promise<void> {
    this.#isLost = true;
    await this.#watch(this.#client.end(), CHECK_MS);
  }

  get #socket(): Socket {
    return this.#client.connection.stream as Socket;
  }

  /** Counts checks and not time, so that a stall of this process is not blamed on the server. */
  async #watch<Result>(work: Promise<Result>, patienceMs: number): Promise<Result> {
    let { bytesRead } = this.#socket;
    let silentMs = 0;
    const timer = setInterval(() => {
      silentMs = this.#socket.bytesRead === bytesRead ? silentMs + CHECK_MS : 0;
      ({ bytesRead } = this.#socket);
      if (silentMs >= patienceMs) this.#socket.destroy(new Error('the server does not answer'));
    }, CHECK_MS);
    return work.finally(() => clearInterval(timer));
  }
}

/** Whether the server turned a statement down, as against the connection failing with the statement on its way. */
export function isRefusal(error: unknown): boolean {
  const { severity, code = '' } = error as { severity?: string; code?: string };
  // Classes 08 and 57P are a connection's end, and 58 and XX a crash: each can follow a commit.
  return severity !== undefined && !/^(08|57P|58|XX)/.test(code);
}

export function describeFailure(error: unknown): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  return messageOf(error instanceof AggregateError ? error.errors[0] : error);
}
