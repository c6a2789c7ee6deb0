import type http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { type Shortcut, ShortcutConnection } from './connection.js';

/** Has the shortcut see each connection before the server does. The result ends its connections gently. */
export function acceptPlainRequests(server: http.Server, shortcut: Shortcut): () => void {
  const connections = new Set<ShortcutConnection>();
  const event: string = server instanceof https.Server ? 'secureConnection' : 'connection';
  const [serveInFull] = server.listeners(event) as [(socket: Socket) => void];
  server.off(event, serveInFull).on(event, (socket: Socket) => {
    const connection = new ShortcutConnection(socket, shortcut, server, () => {
      connections.delete(connection);
      serveInFull.call(server, socket);
    });
    connections.add(connection);
    socket.once('close', () => connections.delete(connection));
  });
  return () => connections.forEach((connection) => connection.end());
}
