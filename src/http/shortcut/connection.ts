import type { Socket } from 'node:net';
import { type PlainReply, printReply } from './plain-reply.js';
import { type PlainRequest, readPlainRequest } from './plain-request.js';

/** Answers plain requests without Node's HTTP server and Fastify, which cost several times what a decision does. */
export interface Shortcut {
  readonly maxBodyBytes: number;
  /** Calls `send` once, now or later. That tells whether the client was still there. */
  answer(request: PlainRequest, socket: Socket, send: (reply: PlainReply) => boolean): void;
}

export interface Timeouts {
  /** Until the first request starts. */
  readonly headersTimeout: number;
  readonly keepAliveTimeout: number;
}

/** A request that takes longer to arrive is left to Node.js, which has the bounds on slow clients. */
const ARRIVAL_PATIENCE_MS = 250;

/** Serves a connection as long as its requests are plain. At the first that is not, it hands it over for good. */
export class ShortcutConnection {
  readonly #socket: Socket;
  readonly #shortcut: Shortcut;
  readonly #timeouts: Timeouts;
  readonly #onHandOver: () => void;
  /** The start of a request, and the timer of the wait for its end. */
  #arriving: { bytes: Buffer; readonly timer: NodeJS.Timeout } | undefined;
  #isAnswering = false;
  #isEnding = false;

  /** When `onHandOver` is called, every byte that has not been answered is unread again. */
  constructor(socket: Socket, shortcut: Shortcut, timeouts: Timeouts, onHandOver: () => void) {
    this.#socket = socket;
    this.#shortcut = shortcut;
    this.#timeouts = timeouts;
    this.#onHandOver = onHandOver;
    for (const [event, listener] of Object.entries(this.#listeners)) socket.on(event, listener);
    socket.setTimeout(timeouts.headersTimeout);
  }

  /** Closes the connection once the request in flight, if there is one, has its reply. */
  end(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    if (!this.#isAnswering && !this.#arriving) this.#socket.destroySoon();
  }

  readonly #listeners = {
    data: (chunk: Buffer): void => this.#read(chunk),
    // As Node.js has it, a client that ends its side has left.
    end: (): void => void this.#socket.end(),
    // While a reply waits to be read, the bound on slow readers takes the place of this one.
    drain: (): void => void this.#socket.setTimeout(this.#timeouts.keepAliveTimeout),
    error: (): void => void this.#socket.destroy(),
    timeout: (): void => void (this.#isAnswering || this.#arriving || this.#socket.destroy()),
  };

  #read(chunk: Buffer): void {
    const socket = this.#socket;
    let bytes = this.#arriving ? Buffer.concat([this.#arriving.bytes, chunk]) : chunk;
    while (!this.#isAnswering) {
      if (!socket.writable) return;
      // Node.js stops reading from a client that does not read its replies.
      if (socket.writableNeedDrain) return this.#handOver(bytes);
      const request = readPlainRequest(bytes, this.#shortcut.maxBodyBytes);
      if (request === 'other') return this.#handOver(bytes);
      if (request === 'incomplete') return this.#awaitRest(bytes);
      this.#stopWaiting();
      this.#isAnswering = true;
      this.#shortcut.answer(request, socket, this.#send);
      if (request.size === bytes.length) return;
      bytes = bytes.subarray(request.size);
    }
    // Replies go out in the order of their requests.
    socket.pause().unshift(bytes);
  }

  readonly #send = (reply: PlainReply): boolean => {
    const socket = this.#socket;
    this.#isAnswering = false;
    if (socket.isPaused()) socket.resume();
    if (!socket.writable) {
      reply.onOver?.();
      return false;
    }
    const keepAliveMs = this.#isEnding ? 0 : this.#timeouts.keepAliveTimeout;
    socket.write(printReply(reply, keepAliveMs), reply.onOver);
    if (this.#isEnding) socket.destroySoon();
    else if (socket.timeout !== keepAliveMs) socket.setTimeout(keepAliveMs);
    return true;
  };

  #awaitRest(bytes: Buffer): void {
    if (this.#arriving) return void (this.#arriving.bytes = bytes);
    const giveUp = (): void => {
      if (this.#arriving === arriving && this.#socket.writable) this.#handOver(arriving.bytes);
    };
    // After a pause of our own the rest may be there, and timers run before it is read.
    const arriving = { bytes, timer: setTimeout(() => setImmediate(giveUp), ARRIVAL_PATIENCE_MS) };
    this.#arriving = arriving;
  }

  #stopWaiting(): void {
    clearTimeout(this.#arriving?.timer);
    this.#arriving = undefined;
  }

  #handOver(unanswered: Buffer): void {
    const socket = this.#socket;
    this.#stopWaiting();
    socket.pause().setTimeout(0);
    for (const [event, listener] of Object.entries(this.#listeners)) socket.off(event, listener);
    socket.unshift(unanswered);
    this.#onHandOver();
    socket.resume();
  }
}
