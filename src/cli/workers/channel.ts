import type { Serializable } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { messageOf, PosternError } from '../../value/errors.js';

/** Each gets one argument, and the connection that came with the call, if one did. */
type Methods = Record<string, (argument: never, socket?: Socket) => unknown>;

interface Port extends Pick<EventEmitter, 'on'> {
  send(
    message: Serializable,
    socket: Socket | undefined,
    options: { keepOpen: true },
    onSent: () => void,
  ): unknown;
}

interface Call {
  readonly id: number;
  readonly method: string;
  readonly argument: unknown;
}

interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly failure?: { readonly code: string; readonly message: string };
}

/** Calls in both directions between the primary and one worker. */
export class Channel<Remote extends Methods> {
  readonly #port: Port;
  readonly #waiting = new Map<number, (reply: Omit<Reply, 'id'>) => void>();
  #callCount = 0;
  #ending: Reply['failure'];

  constructor(port: Port, methods: Methods) {
    this.#port = port;
    port.on('message', (message: Call | Reply, socket?: Socket) => {
      if ('method' in message) void this.#answer(methods, message, socket);
      else this.#waiting.get(message.id)?.(message);
    });
  }

  /** Rejects with a `PosternError`. A `socket` stays open here too. */
  async call<Name extends keyof Remote & string>(
    method: Name,
    argument?: Parameters<Remote[Name]>[0],
    socket?: Socket,
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    const id = ++this.#callCount;
    const { result, failure } = await new Promise<Omit<Reply, 'id'>>((settle) => {
      if (this.#ending) return settle({ failure: this.#ending });
      this.#waiting.set(id, settle);
      this.#send({ id, method, argument }, socket);
    });
    this.#waiting.delete(id);
    if (failure) throw new PosternError(failure.code, failure.message);
    return result as Awaited<ReturnType<Remote[Name]>>;
  }

  /** Fails every call that has no reply yet, and all later ones. */
  end(message: string): void {
    this.#ending = { code: 'worker_ended', message };
    for (const settle of this.#waiting.values()) settle({ failure: this.#ending });
  }

  async #answer(methods: Methods, { id, method, argument }: Call, socket: Socket | undefined): Promise<void> {
    try {
      this.#send({ id, result: await methods[method]!(argument as never, socket) });
    } catch (error) {
      const code = error instanceof PosternError ? error.code : 'internal_error';
      this.#send({ id, failure: { code, message: messageOf(error) } });
    }
  }

  #send(message: Call | Reply, socket?: Socket): void {
    // Sending fails when the other process has ended, which has an event of its own.
    this.#port.send(message, socket, { keepOpen: true }, () => {});
  }
}
