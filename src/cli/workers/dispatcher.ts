import { createServer, type Server, type Socket } from 'node:net';
import type { Logger } from 'pino';
import { bindAddresses } from '../../http/bind.js';
import type { ListenSettings } from '../../http/settings.js';
import type { Entrance } from './protocol.js';
import type { Worker } from './worker.js';

/** While no worker serves, this many connections wait for one. */
const MAX_WAITING = 1024;

/**
 * Accepts connections and hands them, unread, to the workers in turn. Unlike `node:cluster`, it keeps its
 * addresses when the last worker dies, and does not lose a connection that was on its way to a dead one.
 */
export class Dispatcher {
  readonly #listener: Entrance['listener'];
  readonly #workers: () => readonly Worker[];
  readonly #servers: Server[] = [];
  readonly #waiting: { socket: Socket; isSecure: boolean }[] = [];
  #turn = 0;

  constructor(listener: Entrance['listener'], workers: () => readonly Worker[]) {
    this.#listener = listener;
    this.#workers = workers;
  }

  /** Gives the URLs. */
  open(settings: ListenSettings, log: Logger): Promise<string[]> {
    const create = (isSecure: boolean): Server => {
      const server = createServer({ pauseOnConnect: true }, (socket) => this.#dispatch(socket, isSecure));
      this.#servers.push(server);
      return server;
    };
    return bindAddresses(settings, create, log);
  }

  /** To be called when a worker starts to serve. */
  dispatchWaiting(): void {
    for (const { socket, isSecure } of this.#waiting.splice(0)) void this.#dispatch(socket, isSecure);
  }

  close(): void {
    for (const server of this.#servers) server.close();
    for (const { socket } of this.#waiting.splice(0)) socket.destroy();
  }

  async #dispatch(socket: Socket, isSecure: boolean): Promise<void> {
    for (let worker; (worker = this.#choose());) {
      try {
        await worker.adopt({ listener: this.#listener, isSecure }, socket);
      } catch {
        if (worker.stage === 'ended') continue;
      }
      // This closes only our copy.
      return void socket.destroy();
    }
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push({ socket, isSecure });
    else socket.destroy();
  }

  #choose(): Worker | undefined {
    const staying = preferring(this.#workers(), ({ stage }) => stage === 'serving');
    // A worker that still lacks a remote bundle would answer differently from the others.
    const complete = preferring(staying, ({ hasBundles }) => hasBundles);
    const candidates = preferring(complete, ({ isBusy }) => !isBusy);
    return candidates[this.#turn++ % candidates.length];
  }
}

/** Those that pass the test, or all if none does. */
function preferring(workers: readonly Worker[], isPreferred: (worker: Worker) => boolean): readonly Worker[] {
  return workers.some(isPreferred) ? workers.filter(isPreferred) : workers;
}
