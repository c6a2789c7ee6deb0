import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import { PosternError } from '../value/errors.js';

/** One way for a caller to show who it is. */
export interface Credential {
  /** The actor, if the request carries a good credential of this kind. A promise rejects with why it is bad. */
  identify(headers: IncomingHttpHeaders, socket?: Socket): string | undefined | Promise<string>;
  /** Reads its file again. If that is not valid it throws, and nothing changes. */
  reload?(): void;
}

/** `unauthorized`: we do not know who is calling. `forbidden`: we do, and they may not. */
export class AccessError extends PosternError<'unauthorized' | 'forbidden'> {}

export function bearerTokenOf({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  return /^bearer +(\S+)$/i.exec(authorization)?.[1];
}

/** The actor that the first good credential names. It makes no promise unless a signature needs checking. */
export function identifyActor(
  credentials: readonly Credential[],
  headers: IncomingHttpHeaders,
  socket?: Socket,
  earlierRefusal?: unknown,
): string | Promise<string> {
  for (const [at, credential] of credentials.entries()) {
    const actor = credential.identify(headers, socket);
    if (typeof actor === 'string') return actor;
    if (actor)
      return actor.catch((refusal) => identifyActor(credentials.slice(at + 1), headers, socket, refusal));
  }
  if (earlierRefusal) throw earlierRefusal;
  const fault = headers.authorization === undefined ? 'missing' : 'invalid';
  throw new AccessError(
    'unauthorized',
    `${fault} credentials: send a valid token as "Authorization: Bearer"`,
  );
}
