import { hash } from 'node:crypto';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ActorLimits } from '../auth/actor-limits.js';

/** For each connection, what ends its requests in flight. */
const pending = new WeakMap<Socket, Set<() => void>>();

/** Counts a request against its caller's limits until it is answered or given up. Throws `LimitError`. */
export function countRequest(
  limits: ActorLimits,
  { caller }: FastifyRequest,
  reply: FastifyReply,
  token?: string,
): void {
  const release = limits.enter(caller.actor ?? (token && hash('sha256', token, 'base64')));
  if (release) whenOver(reply, release);
}

/** Calls `release` once, when the reply is out or the client has left. */
export function whenOver(reply: FastifyReply, release: () => void): void {
  const { socket } = reply.request;
  // The client has left already, so no event is to come.
  if (socket.destroyed) return release();
  const releases = pendingOn(socket).add(release);
  reply.raw.once('close', () => releases.delete(release) && release());
}

/** A pipelined request's reply never closes if the connection does so before its turn. */
function pendingOn(socket: Socket): Set<() => void> {
  const known = pending.get(socket);
  if (known) return known;
  const releases = new Set<() => void>();
  pending.set(socket, releases);
  socket.once('close', () => {
    for (const release of releases) release();
    releases.clear();
  });
  return releases;
}
